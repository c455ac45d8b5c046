// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/prefix.h"
#include "lib/vrf.h"

#include "dataplane/dpdk/backend.h"
#include "dataplane/encapsulation.h"
#include "frr-plugins/json_parts.h"
#include "zebra-mplsctx/audit.h"
#include "zebra-mplsctx/bypass.h"
#include "zebra-mplsctx/counters.h"
#include "zebra-mplsctx/describe.h"
#include "zebra-mplsctx/domain_range.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/group.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/lsp_refusal.h"
#include "zebra-mplsctx/port.h"

static json_object *append_next_hop(json_object *array, const struct adjacency *adjacency)
{
	const struct interface *ifp = interface_by_index((ifindex_t)adjacency->value.ifindex);
	struct ipaddr gateway = adjacency_gateway(adjacency);
	json_object *json = append_object(array);

	add_address(json, "address", &gateway);
	if (adjacency->value.key.kind == MPLSX_ADJACENCY_TUNNEL)
		add_text(json, "tunnel", adjacency->value.key.ifname);
	else
		add_text(json, "interface", ifp ? ifp->name : adjacency->value.key.ifname);
	json_object_string_add(json, "state", adjacency_state_name(adjacency));
	return json;
}

static const char *branch_type(const struct path *path)
{
	switch (path->adjacency->value.key.kind) {
	case MPLSX_ADJACENCY_LAN:
		return path->depth ? "lan" : "interface";
	case MPLSX_ADJACENCY_TUNNEL:
		return "tunnel";
	case MPLSX_ADJACENCY_SOCKETS:
		return "local";
	default:
		return "via";
	}
}

static void add_paths(json_object *json, const struct entry *entry)
{
	bool is_tree = entry->action == MPLSX_ACTION_REPLICATE;
	json_object *array = add_array(json, is_tree ? "branches" : "nextHops");

	for (unsigned int i = 0; i < entry->path_count; i++) {
		const struct path *path = &entry->paths[i];
		const struct mplsx_adjacency *adjacency = &path->adjacency->value;
		struct mplsx_path encoded = path_encode(path);
		json_object *hop = append_next_hop(array, path->adjacency);
		json_object *labels = add_array(hop, "outLabels");

		for (unsigned int j = 0; j < path->depth; j++)
			json_object_array_add(labels, json_object_new_int64(path->labels[j]));
		if (adjacency->state == MPLSX_ADJACENCY_UP && path->depth &&
		    !assignment_fits(&encoded, adjacency))
			json_object_string_add(hop, "state", "mismatch");
		if (is_tree) {
			json_object_string_add(hop, "type", branch_type(path));
			json_object_boolean_add(hop, "upstream", path->upstream_label);
		}
	}
}

json_object *describe_entry(const struct entry *entry)
{
	json_object *json = json_object_new_object();
	bool stale = entry->owner.kind == OWNER_NONE;

	if (entry->space == &imposition_space) {
		add_count(json, "id", entry->label);
	} else {
		add_count(json, "label", entry->label);
		add_text(json, "owner", stale ? NULL : owner_name(entry->owner));
		json_object_string_add(json, "action", action_name(entry->action));
		json_object_boolean_add(json, "installed", entry->installed);
	}
	json_object_boolean_add(json, "stale", stale);
	add_text(json, "error", entry->error);
	add_counter(json, counters_entry(entry));

	if (entry->target)
		json_object_string_add(json, "labelSpace", entry->target->name);
	if (entry->flags & MPLSX_ENTRY_BUD_LOOKUP)
		json_object_string_add(json, "vrf", VRF_DEFAULT_NAME);
	if (entry->action == MPLSX_ACTION_LOOKUP) {
		const char *vrf = entry->paths->adjacency->value.key.ifname;

		json_object_string_add(json, "vrf", *vrf ? vrf : VRF_DEFAULT_NAME);
	} else if (entry->path_count) {
		add_paths(json, entry);
	}
	return json;
}

struct listing {
	const struct space *space;
	mpls_label_t only;
	void (*take)(json_object *entry, void *arg);
	void *arg;
};

static void list_waiting(const struct waiting_claim *claim, void *arg)
{
	const struct listing *listing = arg;
	json_object *json;

	if (listing->space == &imposition_space || !strmatch(claim->space, listing->space->name) ||
	    (listing->only && claim->label != listing->only))
		return;
	json = json_object_new_object();
	add_count(json, "label", claim->label);
	json_object_string_add(json, "owner", owner_name(claim->owner));
	json_object_string_add(json, "action", action_name(claim->action));
	json_object_boolean_add(json, "installed", false);
	json_object_boolean_add(json, "stale", false);
	json_object_string_add(json, "error", claim->reason);
	add_counter(json, (struct mplsx_counter){});
	listing->take(json, listing->arg);
}

void describe_entries(struct space *space, mpls_label_t only,
		      void (*take)(json_object *entry, void *arg), void *arg)
{
	struct entry *entry = only ? entry_find(space, only) : NULL;

	if (entry)
		take(describe_entry(entry), arg);
	if (!only)
		frr_each (space_entries, &space->entries, entry)
			take(describe_entry(entry), arg);
	refusals_walk(list_waiting, &(struct listing){ space, only, take, arg });
}

json_object *describe_space(const struct space *space)
{
	json_object *json = json_object_new_object();

	json_object_string_add(json, "name", space->name);
	add_address(json, "root", &space->root);
	json_object_boolean_add(json, "defined", space_is_defined(space));
	add_count(json, "entryCount", space_entries_count(&space->entries));
	return json;
}

struct totals {
	size_t spaces, entries, stale, refused, installed;
};

static void total_space(struct space *space, void *arg)
{
	struct totals *totals = arg;
	const struct entry *entry;

	totals->spaces += space->name[0] && !space_is_internal(space);
	frr_each (space_entries_const, &space->entries, entry) {
		totals->entries += !space_is_internal(space);
		totals->stale += entry->owner.kind == OWNER_NONE;
		totals->refused += entry->error != NULL;
		totals->installed += entry->installed;
	}
}

static void total_waiting(const struct waiting_claim *claim, void *totals)
{
	((struct totals *)totals)->refused++;
}

static void add_ports(json_object *array)
{
	const struct port *port;

	frr_each (ports_const, &ports, port) {
		json_object *json;

		if (!port->written)
			continue;
		json = append_object(array);
		json_object_string_add(json, "interface", port->name);
		json_object_string_add(json, "mode", port_mode_name(port));
		json_object_boolean_add(json, "imposes", port->status.imposes);
		add_text(json, "labelSpace", port->space ? port->space->name : NULL);
		add_text(json, "note", port->status.note);
	}
}

static const char *transmit_name(const struct mplsx_adjacency *adjacency)
{
	if (backend == &dpdk_backend)
		return dpdk_has_port(adjacency->ifindex) ? "dpdk" : "kernel";
	return adjacency->flags & MPLSX_ADJACENCY_XDP_XMIT ? "xdp" : "tc";
}

static void add_next_hops(json_object *array)
{
	const struct adjacency *adjacency;

	frr_each (adjacencies_const, &adjacencies, adjacency) {
		const struct mplsx_adjacency *value = &adjacency->value;
		json_object *json;

		if (value->key.kind != MPLSX_ADJACENCY_LINK)
			continue;
		json = append_next_hop(array, adjacency);
		if (value->state != MPLSX_ADJACENCY_UP)
			continue;
		if (!is_zero_mac((const struct ethaddr *)value->dst_mac))
			json_object_string_addf(json, "mac", "%pEA",
						(const struct ethaddr *)value->dst_mac);
		json_object_string_add(json, "transmit", transmit_name(value));
	}
}

static void add_bypasses(json_object *array)
{
	const struct bypass *bypass;

	frr_each (bypasses_const, &bypasses, bypass) {
		json_object *json = describe_entry(entry_find(&bypass_space, bypass->id));

		json_object_object_del(json, "label");
		json_object_object_del(json, "action");
		add_text(json, "name", bypass->name);
		add_text(json, "protects", bypass->key.node ? "node" : "link");
		add_address(json, "neighbor", &bypass->key.neighbor);
		add_text(json, "interface", bypass->key.ifname);
		json_object_boolean_add(json, "active", bypass_is_active(bypass));
		json_object_array_add(array, json);
	}
}

static void add_domain_range(json_object *parent)
{
	struct mplsx_label_range range = domain_range();
	json_object *json;

	if (!range.size && !*domain_range_clash())
		return;
	json = json_object_new_object();
	if (range.size) {
		add_count(json, "low", range.low);
		add_count(json, "high", range.low + range.size - 1);
	}
	add_text(json, "clash", domain_range_clash());
	add_text(json, "lastRefused", domain_range_last_refused());
	json_object_object_add(parent, "domainWideRange", json);
}

json_object *describe_forwarding(void)
{
	json_object *json = json_object_new_object();
	struct totals totals = {};

	spaces_walk(total_space, &totals);
	refusals_walk(total_waiting, &totals);

	json_object_string_add(json, "backEnd", backend_carries ? backend->name : "linux");
	json_object_string_add(json, "status", forwarding_status_name());
	add_text(json, "error", forwarding_error());
	add_count(json, "entries", totals.entries);
	add_count(json, "staleEntries", totals.stale);
	add_count(json, "refusedEntries", totals.refused);
	add_count(json, "labelSpaces", totals.spaces);
	add_count(json, "impositions", space_entries_count(&imposition_space.entries));
	if (backend) {
		add_count(json, "formatVersion", MPLSX_FORMAT_VERSION);
		add_count(json, "slotsUsed", totals.installed + groups_slots());
		add_count(json, "slots", backend->slots());
	}
	add_ports(add_array(json, "ports"));
	add_next_hops(add_array(json, "nextHops"));
	add_bypasses(add_array(json, "bypasses"));
	add_domain_range(json);
	return json;
}

json_object *describe_drops(void)
{
	json_object *json = json_object_new_object();

	for (enum mplsx_drop drop = MPLSX_DROP_NONE + 1; drop < MPLSX_DROP_COUNT; drop++)
		add_count(json, drop_name(drop), counters_drop(drop));
	return json;
}

static void add_difference(const char *object, const char *problem, void *array)
{
	json_object *json = append_object(array);

	json_object_string_add(json, "object", object);
	json_object_string_add(json, "problem", problem);
}

json_object *describe_differences(void)
{
	json_object *array = json_object_new_array();

	audit(add_difference, array);
	return array;
}
