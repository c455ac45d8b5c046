// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/hash.h"
#include "lib/printfrr.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_vrf.h"

#include "zebra-mplsctx/audit.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/group.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/lsp.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/nexthop_object.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/route_resend.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/source_push.h"

#define MISSING	 "missing from the back end"
#define DIFFERS	 "differs in the back end"
#define STRANGER "only in the back end"

struct audit {
	void (*report)(const char *object, const char *problem, void *arg);
	void *arg;
	/* What the back end was seen to hold. */
	size_t spaces, adjacencies, matches, sources, ports;
};

PRINTFRR(3, 4)
static void report(const struct audit *audit, const char *problem, const char *format, ...)
{
	char object[128];
	va_list arguments;

	va_start(arguments, format);
	vsnprintfrr(object, sizeof(object), format, arguments);
	va_end(arguments);
	audit->report(object, problem, audit->arg);
}

static void report_entry(const struct audit *audit, const char *problem, struct mplsx_key key)
{
	const struct space *space = space_find_id(key.space);

	if (space == &platform_space)
		report(audit, problem, "label %u", key.label);
	else if (space == &imposition_space)
		report(audit, problem, "imposition %u", key.label);
	else if (space == &multicast_space)
		report(audit, problem, "multicast branches %u", key.label);
	else if (space == &bypass_space)
		report(audit, problem, "bypass %u", key.label);
	else if (space)
		report(audit, problem, "label %u of space %s", key.label, space->name);
	else
		report(audit, problem, "label %u of unknown space %u", key.label, key.space);
}

static const char *compare_stored(struct mplsx_key key, struct mplsx_entry wanted)
{
	struct mplsx_entry stored;

	if (backend->read_entry(&key, &stored))
		return MISSING;
	return memcmp(&stored, &wanted, sizeof(stored)) != 0 ? DIFFERS : NULL;
}

static bool zebra_has_lsp(mpls_label_t label)
{
	const struct zebra_lsp *lsp = hash_lookup(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table,
						  &(struct zebra_ile){ label });

	return lsp && CHECK_FLAG(lsp->flags, LSP_FLAG_INSTALLED);
}

static const char *entry_problem(const struct entry *entry)
{
	const char *problem = compare_stored(entry_key(entry), entry_encode(entry));

	if (!entry->installed)
		return problem && strmatch(problem, MISSING) ? NULL : STRANGER;
	for (unsigned int i = 0; !problem && entry->group && i < entry->path_count; i++)
		if (compare_stored((struct mplsx_key){ entry->group, i },
				   group_encode_member(&entry->paths[i])))
			problem = "a path differs in the back end";
	if (!problem && entry->space == &platform_space && entry->owner.kind == OWNER_ZEBRA &&
	    !zebra_has_lsp(entry->label))
		problem = "not installed in zebra's label table";
	return problem;
}

static void check_entries(struct space *space, void *audit)
{
	const struct entry *entry;

	frr_each (space_entries_const, &space->entries, entry) {
		const char *problem = entry_problem(entry);

		if (problem)
			report_entry(audit, problem, entry_key(entry));
	}
}

static void check_lsp(struct hash_bucket *bucket, void *audit)
{
	const struct zebra_lsp *lsp = bucket->data;
	const struct entry *entry = entry_find(&platform_space, lsp->ile.in_label);

	if (!CHECK_FLAG(lsp->flags, LSP_FLAG_INSTALLED))
		return;
	if (!entry || entry->owner.kind != OWNER_ZEBRA)
		report(audit, MISSING, "LSP %u", lsp->ile.in_label);
	else if (!lsp_matches(lsp, entry))
		report(audit, DIFFERS, "LSP %u", lsp->ile.in_label);
}

static void check_route(struct route_node *node, struct route_entry *route, void *audit)
{
	struct pushing_route pushing = { &node->p, route->vrf_id, route->flags };
	const struct nexthop *nexthop;
	struct hop_spec hop;

	if (!CHECK_FLAG(route->status, ROUTE_ENTRY_INSTALLED))
		return;
	for (ALL_NEXTHOPS(route->nhe->nhg, nexthop)) {
		if (!CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_ACTIVE) ||
		    !nexthop_has_labels(nexthop) || hop_from_nexthop(&hop, nexthop))
			continue;
		source_push(&hop, &pushing, nexthop);
		if (hop.depth && !imposition_find(&hop) &&
		    !object_pushes(route->nhe, nexthop, &hop))
			report(audit, "its labels are " MISSING, "route %pFX", &node->p);
	}
}

static void see_settings(const struct mplsx_settings *settings, void *audit)
{
	if (memcmp(settings, &settings_in_force, sizeof(*settings)) != 0)
		report(audit, DIFFERS, "settings");
}

static void see_space(uint32_t id, const char *name, void *arg)
{
	const struct space *space = space_find_id(id);
	struct audit *audit = arg;

	if (space)
		audit->spaces++;
	if (!space || !strmatch(space->name, name))
		report(audit, space ? DIFFERS : STRANGER, "space %s", name);
}

static void see_adjacency(uint32_t id, const struct mplsx_adjacency *value, void *arg)
{
	const struct adjacency *adjacency = adjacency_find_id(id);
	struct audit *audit = arg;

	if (adjacency)
		audit->adjacencies++;
	if (!adjacency || memcmp(value, &adjacency->value, sizeof(*value)) != 0)
		report(audit, adjacency ? DIFFERS : STRANGER, "next hop %u", id);
}

static void see_entry(const struct mplsx_key *key, const struct mplsx_entry *value, void *audit)
{
	struct space *space = space_find_id(key->space);

	if (space ? !entry_find(space, key->label) : !group_exists(key->space))
		report_entry(audit, STRANGER, *key);
}

static void see_match(const struct mplsx_match_key *key, const struct mplsx_match *value, void *arg)
{
	struct ipaddr destination = match_destination(key);
	const struct match *match = match_find(key);
	struct audit *audit = arg;

	if (match)
		audit->matches++;
	if (!match || memcmp(value, &match->value, sizeof(*value)) != 0)
		report(audit, match ? DIFFERS : STRANGER, "group or tunnel end %pIA", &destination);
}

static void see_source(uint32_t label, void *arg)
{
	struct audit *audit = arg;

	if (source_find(label))
		audit->sources++;
	else if (label != MPLSX_UNKNOWN_SOURCE)
		report(audit, STRANGER, "source label %u", label);
}

static void see_port(uint32_t ifindex, const struct mplsx_port *value, void *arg)
{
	const struct port *port = port_find((ifindex_t)ifindex);
	struct backend_port_status found = {};
	struct audit *audit = arg;

	if (!port || !port->written) {
		report(audit, STRANGER, "port %u", ifindex);
		return;
	}
	audit->ports++;
	backend->read_port(ifindex, &found);
	if (memcmp(value, &port->wanted.value, sizeof(*value)) != 0)
		report(audit, DIFFERS, "port %s", port->name);
	if (found.mode != port->status.mode || found.imposes != port->status.imposes)
		report(audit, "its programs were changed", "port %s", port->name);
}

static size_t working_ports(void)
{
	const struct port *port;
	size_t count = 0;

	frr_each (ports_const, &ports, port)
		count += port->status.mode != BACKEND_PORT_NONE || port->status.imposes;
	return count;
}

void audit(void (*report_difference)(const char *object, const char *problem, void *arg), void *arg)
{
	static const struct backend_visitor visitor = {
		.settings = see_settings,
		.space = see_space,
		.adjacency = see_adjacency,
		.entry = see_entry,
		.match = see_match,
		.source = see_source,
		.port = see_port,
	};
	struct audit audit = { .report = report_difference, .arg = arg };

	if (!backend_carries)
		return;
	hash_iterate(zebra_vrf_lookup_by_id(VRF_DEFAULT)->lsp_table, check_lsp, &audit);
	routes_walk(check_route, &audit);
	spaces_walk(check_entries, &audit);

	backend->visit(&visitor, &audit);
	if (audit.spaces < spaces_count(&named_spaces))
		report(&audit, MISSING, "the name of a space");
	if (audit.adjacencies < adjacencies_count(&adjacencies))
		report(&audit, MISSING, "a next hop");
	if (audit.matches < matches_count(&matches))
		report(&audit, MISSING, "a group or tunnel end");
	if (audit.sources < sources_count(&sources))
		report(&audit, MISSING, "a source label");
	if (audit.ports < working_ports())
		report(&audit, MISSING, "a port");
}
