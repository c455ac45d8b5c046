// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/printfrr.h"

#include "frr-plugins/json_parts.h"
#include "rsvp-ext/cli/describe.h"
#include "rsvp-ext/daemon.h"
#include "rsvp-ext/head/steer.h"
#include "rsvp-ext/wire/errors.h"
#include "rsvp-ext/wire/route.h"

bool lsp_is_up(struct lsp *lsp)
{
	const struct leaf *leaf;

	each_leaf (lsp, leaf)
		if (leaf_is_up(leaf))
			return true;
	return false;
}

const char *leaf_reason(const struct leaf *leaf)
{
	static char text[192];
	const struct error_spec *error = &leaf->error;

	if (leaf_is_up(leaf))
		return NULL;
	if (!error->code && leaf->detail)
		return leaf->detail;
	if (!error->code)
		return leaf->branch ? "no Resv has come" : "the next hop is not yet known";
	snprintfrr(text, sizeof(text), "%s at %pI4 (error %u/%u)%s%s",
		   error_text(error, &settings.code_points), &error->node, error->code,
		   error->value, leaf->detail ? ": " : "", leaf->detail ?: "");
	return text;
}

static void add_route(json_object *object, const char *key, struct span route)
{
	json_object *hops = route.size ? add_array(object, key) : NULL;
	struct subobject hop;

	while (subobject_next(&route, &hop))
		if (hop.type == SUBOBJECT_IPV4)
			json_array_string_addf(hops, "%pI4", &hop.address);
}

static void add_leaf(json_object *object, const struct leaf *leaf)
{
	json_object *error;

	json_object_string_add(object, "state", leaf_is_up(leaf) ? "up" : "down");
	add_text(object, "reason", leaf_reason(leaf));
	add_ipv4(object, "nextHop", leaf->branch ? leaf->branch->neighbor->address : 0);
	add_route(object, "explicitRoute", span_from(leaf->route.span, leaf->route_used));
	add_route(object, "recordedRoute", leaf->record.span);
	add_route(object, "recordedPath", state_path(leaf->state)->record);
	if (!leaf->error.code)
		return;
	error = add_object(object, "error");
	json_object_int_add(error, "code", leaf->error.code);
	json_object_int_add(error, "value", leaf->error.value);
	add_ipv4(error, "node", leaf->error.node);
}

static void add_carrier(json_object *object, const struct carrier *carrier)
{
	static const char *const names[] = {
		[CARRIER_CONTEXT_LABEL] = "context-label",
		[CARRIER_IP_MULTICAST] = "ip-multicast",
		[CARRIER_P2MP_LSP] = "p2mp-lsp",
	};

	json_object_boolean_add(object, "upstreamAssigned", carrier->kind);
	add_text(object, "tunnel", names[carrier->kind]);
	add_ipv4(object, "group", carrier->group);
	if (carrier->context_label)
		json_object_int_add(object, "contextLabel", carrier->context_label);
}

static void add_upstream(json_object *object, const struct upstream *upstream)
{
	const struct neighbor *neighbor = upstream->neighbor;

	add_ipv4(object, "previousHop", neighbor->address);
	add_text(object, "inInterface", neighbor->port ? neighbor->port->name : NULL);
	if (upstream->label != MPLS_INVALID_LABEL)
		json_object_int_add(object, "inLabel", upstream->label);
	if (!lsp_is_tree(upstream->lsp))
		return;
	add_carrier(object, &upstream->carrier);
	if (upstream->root)
		json_object_string_addf(object, "labelSpace", "root:%pI4", &upstream->root);
	json_object_boolean_add(object, "discarding",
				upstream->ready && !upstream->installed.label &&
					upstreams_count(&upstream->lsp->upstreams) > 1);
}

static void add_branch(json_object *object, const struct branch *branch)
{
	const struct neighbor *neighbor = branch->neighbor;

	add_ipv4(object, "nextHop", neighbor->address);
	add_text(object, "outInterface", neighbor->port ? neighbor->port->name : NULL);
	if (branch->reserved_count)
		json_object_int_add(object, "outLabel",
				    branch->carrier.kind ? branch->lsp->upstream_label
							 : branch->label);
	if (!lsp_is_tree(branch->lsp))
		return;
	add_carrier(object, &branch->carrier);
	if (branch->refused)
		json_object_boolean_true_add(object, "upstreamLabelRefused");
}

static const char *role_of(struct lsp *lsp)
{
	const struct leaf *leaf;
	size_t local = 0;

	if (lsp->tunnel)
		return "head";
	each_leaf (lsp, leaf)
		local += is_own_prefix(leaf->destination, IPV4_MAX_BITLEN);
	if (!local)
		return "transit";
	return local == lsp->leaf_count ? "tail" : "bud";
}

static void add_line(json_object *object, struct lsp *lsp)
{
	const struct upstream *upstream;
	const struct leaf *leaf;

	add_ipv4(object, "destination", lsp->session->id.endpoint);
	json_object_boolean_add(object, "sourceLabelCapable", lsp_takes_source_labels(lsp));
	frr_each (upstreams_const, &lsp->upstreams, upstream)
		add_upstream(object, upstream);
	each_leaf (lsp, leaf) {
		add_leaf(object, leaf);
		if (leaf->branch)
			add_branch(object, leaf->branch);
	}
}

static void add_tree(json_object *object, struct lsp *lsp)
{
	json_object *upstreams = add_array(object, "upstreams"),
		    *branches = add_array(object, "branches");
	json_object *leaves = add_array(object, "leaves");
	const struct upstream *upstream;
	const struct branch *branch;
	const struct leaf *leaf;
	bool up = lsp_is_up(lsp);

	json_object_int_add(object, "p2mpId", ntohl(lsp->session->id.endpoint));
	json_object_string_add(object, "state", up ? "up" : "down");
	frr_each (upstreams_const, &lsp->upstreams, upstream)
		add_upstream(append_object(upstreams), upstream);
	frr_each (branches_const, &lsp->branches, branch)
		add_branch(append_object(branches), branch);
	each_leaf (lsp, leaf) {
		json_object *entry = append_object(leaves);

		add_ipv4(entry, "address", leaf->destination);
		json_object_boolean_add(entry, "local", leaf->local);
		add_leaf(entry, leaf);
		if (!up)
			add_text(object, "reason", leaf_reason(leaf));
	}
}

static void add_counters(json_object *object, struct lsp *lsp)
{
	const struct installed *entry = lsp->active ? &lsp->active->installed : NULL;
	json_object *messages = add_object(object, "counters");
	struct traffic traffic = {};

	json_object_int_add(messages, "pathReceived", lsp->counters.path_received);
	json_object_int_add(messages, "pathSent", lsp->counters.path_sent);
	json_object_int_add(messages, "resvReceived", lsp->counters.resv_received);
	json_object_int_add(messages, "resvSent", lsp->counters.resv_sent);
	json_object_int_add(messages, "errors", lsp->counters.errors);

	if (lsp->tunnel ? !steering_count(lsp, &traffic)
			: !entry || !entry->label ||
				  !forwarder_count_entry(&traffic, entry->root, entry->label))
		return;
	/* A head that pushes no label has no entry. */
	if (lsp->tunnel && !traffic.installed)
		return;
	json_object_boolean_add(object, "installed", traffic.installed);
	json_object_int_add(object, "packets", traffic.packets);
	json_object_int_add(object, "bytes", traffic.bytes);
}

json_object *describe_lsp(struct lsp *lsp)
{
	json_object *object = json_object_new_object();

	json_object_string_add(object, "name", lsp->name);
	json_object_string_add(object, "type", lsp_is_tree(lsp) ? "p2mp" : "p2p");
	json_object_string_add(object, "role", role_of(lsp));
	json_object_int_add(object, "tunnelId", lsp->session->id.tunnel_id);
	json_object_string_addf(object, "extendedTunnelId", "%pI4", &lsp->session->id.extended_id);
	add_ipv4(object, "sender", lsp->sender);
	json_object_int_add(object, "lspId", lsp->id);
	json_object_string_add(object, "style",
			       lsp_style(lsp) == STYLE_FIXED_FILTER ? "fixed-filter"
								    : "shared-explicit");
	json_object_int_add(object, "bandwidth", lsp->parameters.bandwidth);
	json_object_int_add(object, "setupPriority", lsp->parameters.setup);
	json_object_int_add(object, "holdPriority", lsp->parameters.hold);
	(lsp_is_tree(lsp) ? add_tree : add_line)(object, lsp);
	add_counters(object, lsp);
	return object;
}
