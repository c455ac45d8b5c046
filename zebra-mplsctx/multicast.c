// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/rib.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "frr-plugins/names.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/multicast.h"

DEFINE_MTYPE_STATIC(MPLSX, FLOW, "MPLS multicast flow");

/* How soon a route follows a change of its incoming interface. */
#define FOLLOW_MILLISECONDS 500

struct flows_head flows = INIT_RBTREE_UNIQ(flows);

static struct event *follow_timer;
static uint32_t last_id;

int flow_compare(const struct flow *a, const struct flow *b)
{
	return memcmp(&a->key, &b->key, sizeof(a->key));
}

static ifindex_t reverse_path(const struct ipaddr *source)
{
	const struct route_entry *route =
		rib_match(family2afi(ipaddr_family(source)), SAFI_UNICAST, VRF_DEFAULT,
			  (const union g_addr *)&source->ip, NULL);
	const struct nexthop *nexthop;

	if (!route)
		return IFINDEX_INTERNAL;
	for (ALL_NEXTHOPS(route->nhe->nhg, nexthop))
		if (CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_ACTIVE) &&
		    !CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE))
			return nexthop->ifindex;
	return IFINDEX_INTERNAL;
}

static ifindex_t incoming_interface(const struct flow *flow)
{
	struct ipaddr source = match_source(&flow->key);
	const struct interface *ifp;

	if (!flow->ifname[0])
		return IS_IPADDR_NONE(&source) ? IFINDEX_INTERNAL : reverse_path(&source);
	ifp = interface_by_name(flow->ifname);
	return ifp ? ifp->ifindex : IFINDEX_INTERNAL;
}

static void update_match(const struct flow *flow)
{
	const struct match *old = match_find(&flow->key);
	struct mplsx_match value = { .target = flow->id };

	if (flow->key.kind == MPLSX_MATCH_ROUTE) {
		value.ifindex = incoming_interface(flow);
		/* After a restart, the route to the source may not be back yet. */
		if (!value.ifindex && old && old->stale)
			return;
	}
	match_set(&flow->key, &value);
}

static void follow(struct event *event)
{
	const struct flow *flow;

	frr_each (flows_const, &flows, flow) {
		if (flow->key.kind != MPLSX_MATCH_ROUTE)
			continue;
		update_match(flow);
		event_add_timer_msec(zrouter.master, follow, NULL, FOLLOW_MILLISECONDS,
				     &follow_timer);
	}
}

static void flow_free(struct flow *flow)
{
	match_unset(&flow->key);
	entry_unset(&multicast_space, flow->id, flow->owner);
	flows_del(&flows, flow);
	XFREE(MTYPE_FLOW, flow);
}

/* That of an adopted flow, whose counters we so keep, or else a new one. */
static uint32_t choose_id(const struct mplsx_match_key *key)
{
	const struct match *adopted = match_find(key);

	if (adopted && entry_find(&multicast_space, adopted->value.target))
		return adopted->value.target;
	do
		last_id++;
	while (!last_id || entry_find(&multicast_space, last_id));
	return last_id;
}

static const char *flow_set(const struct mplsx_match_key *key, const char *ifname,
			    struct owner owner, const struct entry_spec *spec)
{
	struct flow *flow = flows_find(&flows, &(struct flow){ .key = *key });
	const char *problem;
	uint32_t id;

	if (flow && !owner_same(flow->owner, owner)) {
		if (!spec->hop_count)
			return NULL;
		if (!owner_may_replace(owner, flow->owner))
			return "the group is taken";
		flow_free(flow);
		flow = NULL;
	}
	if (!spec->hop_count) {
		if (flow)
			flow_free(flow);
		return NULL;
	}
	if (!match_has_room(key))
		return "there are too many groups and tunnels";

	id = flow ? flow->id : choose_id(key);
	problem = entry_set(&multicast_space, id, owner, spec);
	if (problem)
		return problem;
	if (!flow) {
		flow = XCALLOC(MTYPE_FLOW, sizeof(*flow));
		*flow = (struct flow){ .key = *key, .owner = owner, .id = id };
		flows_add(&flows, flow);
	}
	strlcpy(flow->ifname, ifname ?: "", sizeof(flow->ifname));
	update_match(flow);
	event_add_timer_msec(zrouter.master, follow, NULL, FOLLOW_MILLISECONDS, &follow_timer);
	return entry_find(&multicast_space, id)->error;
}

static const char *set_and_report(enum mplsx_match_kind kind, const struct ipaddr *source,
				  const struct ipaddr *group, const char *ifname,
				  struct owner owner, const struct hop_spec *branches,
				  unsigned int count)
{
	struct entry_spec spec = { .action = MPLSX_ACTION_REPLICATE,
				   .hops = branches,
				   .hop_count = count };
	struct mplsx_match_key key = match_key(kind, source, group);
	const char *problem = "it needs a multicast group, and a source of the same family";

	if (address_is_multicast(group) &&
	    (IS_IPADDR_NONE(source) || source->ipa_type == group->ipa_type))
		problem = mplsx_group_problem(group) ?: flow_set(&key, ifname, owner, &spec);
	if (problem && owner.kind == OWNER_CONFIG)
		zlog_warn("The branches of group %pIA are not installed: %s", group, problem);
	return problem;
}

const char *multicast_route_set(const struct ipaddr *source, const struct ipaddr *group,
				const char *ifname, struct owner owner,
				const struct hop_spec *branches, unsigned int count)
{
	return set_and_report(MPLSX_MATCH_ROUTE, source, group, ifname, owner, branches, count);
}

const char *multicast_delivery_set(const struct ipaddr *group, struct owner owner,
				   const struct hop_spec *branches, unsigned int count)
{
	return set_and_report(MPLSX_MATCH_DELIVERY, &(struct ipaddr){ .ipa_type = IPADDR_NONE },
			      group, NULL, owner, branches, count);
}

void flows_free_owned(struct owner owner)
{
	struct flow *flow;

	frr_each_safe (flows, &flows, flow)
		if (owner_same(flow->owner, owner))
			flow_free(flow);
}

void flows_finish(void)
{
	event_cancel(&follow_timer);
	while (flows_count(&flows))
		flow_free(flows_first(&flows));
}
