// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/routing.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/wire/route.h"

/* With neither a neighbour nor a problem, the leaf waits. */
struct verdict {
	struct neighbor *neighbor;
	/* A value of ERR_ROUTING. */
	uint16_t problem;
	const char *detail;
};

static struct verdict towards(struct port *port, in_addr_t address)
{
	struct neighbor *neighbor = neighbor_get(port, address, 0);

	if (!neighbor)
		return (struct verdict){ .problem = ROUTING_NO_ROUTE,
					 .detail = "there are too many neighbors" };
	neighbor_greet(neighbor);
	return (struct verdict){ neighbor };
}

/* Among equal paths, a leaf stays on its own. */
static struct verdict by_igp(struct leaf *leaf, in_addr_t address)
{
	const struct igp_route *route = igp_watch(&leaf->watch, address);
	const struct neighbor *present = leaf->branch ? leaf->branch->neighbor : NULL;
	const struct igp_hop *best = NULL;

	if (!route->known)
		return (struct verdict){};
	for (const struct igp_hop *hop = route->hops; hop < route->hops + route->hop_count; hop++) {
		const struct port *port = port_by_index(hop->ifindex);

		if (port && (!best || (present && present->port == port &&
				       present->address == hop->gateway)))
			best = hop;
	}
	if (best)
		return towards(port_by_index(best->ifindex), best->gateway);
	return (struct verdict){
		.problem = address == leaf->destination ? ROUTING_NO_ROUTE : ROUTING_BAD_LOOSE_NODE,
		.detail = route->hop_count ? "the route leaves by an interface without RSVP" : NULL,
	};
}

static struct verdict inside_tree(struct lsp *lsp, in_addr_t address)
{
	struct verdict verdict = { .problem = ROUTING_NO_ROUTE,
				   .detail = lsp->tunnel_handlers->outer_problem(lsp, address) };

	if (verdict.detail)
		return verdict;
	verdict = towards(NULL, address);
	if (!verdict.neighbor || verdict.neighbor->takes_upstream_labels)
		return verdict;
	if (verdict.neighbor->awaited)
		return (struct verdict){};
	return (struct verdict){
		.problem = ROUTING_NO_ROUTE,
		.detail = "the outer tree's leaf has not offered upstream-assigned labels"
	};
}

static struct verdict next_hop(struct leaf *leaf)
{
	struct span rest = span_from(leaf->route.span, leaf->route_used);
	struct subobject hop = { SUBOBJECT_IPV4, true, leaf->destination, IPV4_MAX_BITLEN };
	struct lsp *lsp = leaf->state->lsp;
	struct port *port;

	subobject_next(&rest, &hop);
	if (hop.type != SUBOBJECT_IPV4)
		return (struct verdict){ .problem = ROUTING_BAD_ERO };
	if (!leaf->state->ttl)
		return (struct verdict){ .problem = ROUTING_NO_ROUTE,
					 .detail = "the Path's TTL has run out" };
	if (lsp->over.kind)
		return inside_tree(lsp, hop.address);
	if (hop.loose)
		return by_igp(leaf, hop.address);
	igp_unwatch(&leaf->watch);
	port = hop.prefix_length == IPV4_MAX_BITLEN ? port_towards(hop.address) : NULL;
	return port ? towards(port, hop.address)
		    : (struct verdict){ .problem = ROUTING_BAD_STRICT_NODE };
}

static void arrive(struct leaf *leaf)
{
	uint16_t l3pid = state_path(leaf->state)->l3pid;

	if (l3pid != L3PID_IPV4 && l3pid != L3PID_IPV6 && l3pid != L3PID_MPLS) {
		leaf_fail(leaf, ERR_ROUTING, ROUTING_BAD_L3PID, NULL);
		return;
	}
	igp_unwatch(&leaf->watch);
	leaf_set_branch(leaf, NULL);
	leaf->local = true;
}

/* Its first Path would otherwise ask for the wrong kind of label. */
static bool awaits_hello(const struct lsp *lsp, const struct neighbor *neighbor)
{
	return lsp_is_tree(lsp) && neighbor->awaited && neighbor->port &&
	       neighbor->port->config.upstream_labels;
}

/* A leaf that has moved to another previous hop takes over what the next hop has reserved for it.
 */
static void join(struct leaf *leaf, struct branch *branch)
{
	const struct leaf *twin;

	leaf_set_branch(leaf, branch);
	if (upstreams_count(&branch->lsp->upstreams) < 2)
		return;
	each_leaf (branch->lsp, twin)
		if (twin->reserved && twin != leaf && twin->branch == branch &&
		    twin->destination == leaf->destination &&
		    group_equal(twin->state->group, leaf->state->group))
			leaf_share_reservation(leaf, twin);
}

static void go_through(struct leaf *leaf, struct neighbor *neighbor)
{
	struct lsp *lsp = leaf->state->lsp;
	struct branch *branch = branch_find(lsp, neighbor);

	if (branch && branch == leaf->branch)
		return;
	/* A head makes a new LSP before it breaks one that works. */
	if (lsp->tunnel && leaf->reserved)
		lsp->has_better_route = true;
	else if (!branch && branches_count(&lsp->branches) >= MAX_COPIES)
		leaf_fail(leaf, ERR_ROUTING, ROUTING_CANNOT_BRANCH, "there are too many branches");
	else
		join(leaf, branch ?: branch_new(lsp, neighbor));
}

static bool starts_elsewhere(const struct leaf *leaf)
{
	struct span route = leaf->route.span;
	struct subobject first;

	return leaf->state->upstream && !leaf->route_used && subobject_next(&route, &first) &&
	       !first.loose;
}

static bool has_lost_outer_tree(const struct upstream *upstream)
{
	const struct lsp *outer;

	if (!upstream || upstream->carrier.kind != CARRIER_P2MP_LSP)
		return false;
	frr_each (lsps_const, &session_find(&upstream->carrier.outer)->lsps, outer)
		if (outer->ends_here)
			return false;
	return true;
}

static void route_leaf(struct leaf *leaf)
{
	struct lsp *lsp = leaf->state->lsp;
	struct verdict verdict;

	leaf->route_used =
		leaf->route.span.size - route_after_us(leaf->route.span, is_own_prefix).size;
	if (starts_elsewhere(leaf)) {
		verdict = (struct verdict){ .problem = ROUTING_BAD_INITIAL_HOP };
	} else if (has_lost_outer_tree(leaf->state->upstream)) {
		verdict = (struct verdict){ .problem = ROUTING_NO_ROUTE,
					    .detail = "the outer tree no longer ends here" };
	} else if (lsp_is_tree(lsp) && !forwarder_status()->forwards) {
		verdict = (struct verdict){ .problem = ROUTING_CANNOT_BRANCH,
					    .detail = "trees need `mpls forwarding`" };
	} else if (!is_own_prefix(leaf->destination, IPV4_MAX_BITLEN)) {
		verdict = next_hop(leaf);
	} else if (leaf->state->upstream) {
		arrive(leaf);
		return;
	} else {
		verdict = (struct verdict){ .problem = ROUTING_LOOP,
					    .detail = "the destination is this router" };
	}

	leaf->local = false;
	if (verdict.problem)
		leaf_fail(leaf, ERR_ROUTING, verdict.problem, verdict.detail);
	else if (verdict.neighbor && !awaits_hello(lsp, verdict.neighbor))
		go_through(leaf, verdict.neighbor);
}

void route_leaves(struct lsp *lsp)
{
	struct leaf *leaf;

	lsp->unsettled = false;
	each_leaf (lsp, leaf) {
		if (!leaf->failure)
			route_leaf(leaf);
		lsp->unsettled |= !leaf->local && !leaf->branch;
	}
}
