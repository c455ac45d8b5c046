// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra/rib.h"
#include "zebra/zebra_vrf.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/api_queries.h"
#include "zebra-mplsctx/counters.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/multicast.h"
#include "zebra-mplsctx/root.h"
#include "zebra-mplsctx/source_push.h"

#define MAX_NEXT_HOPS 16

static Mplsx__Counter counter;

static void count(const struct entry *entry)
{
	struct mplsx_counter value;

	if (!entry)
		return;
	value = counters_entry(entry);
	counter.installed |= entry->installed;
	counter.packets += value.packets;
	counter.bytes += value.bytes;
}

static void count_entry(const Mplsx__Entry *message)
{
	struct ipaddr root;
	struct space *space =
		root_name_parse(message->label_space, &root) ? root_space(&root) : NULL;
	struct space *named =
		*message->label_space ? space_find(message->label_space) : &platform_space;

	if (space || named)
		count(entry_find(space ?: named, message->label));
	space_put(space);
}

static void count_route(const Mplsx__MulticastRoute *message)
{
	struct ipaddr source = address_from_bytes(message->source.data, message->source.len);
	struct ipaddr group = address_from_bytes(message->group.data, message->group.len);
	struct flow wanted = { .key = match_key(MPLSX_MATCH_ROUTE, &source, &group) };
	const struct flow *flow = flows_find(&flows, &wanted);

	if (flow)
		count(entry_find(&multicast_space, flow->id));
}

/* Next hop objects have impositions of their own, so several may push the same labels. */
static void count_pushes(const struct hop_spec *hop)
{
	struct entry *entry;
	struct path path;

	if (!path_like_hop(&path, hop))
		return;
	frr_each (space_entries, &imposition_space.entries, entry)
		if (entry->path_count == 1 && !path_compare(&path, entry->paths))
			count(entry);
}

static void count_imposition(const Mplsx__NextHop *message)
{
	const struct interface *ifp = interface_by_name(message->interface);
	struct hop_spec hop = { .gateway = address_from_bytes(message->address.data,
							      message->address.len) };

	if (!ifp || message->n_out_labels > MPLSX_MAX_PUSH)
		return;
	hop.ifindex = ifp->ifindex;
	for (size_t i = 0; i < message->n_out_labels; i++)
		hop.labels[hop.depth++] = message->out_labels[i];
	count_pushes(&hop);
	if (source_push_at(&hop, hop.depth))
		count_pushes(&hop);
}

void api_answer_counter(const Mplsx__CounterQuery *query, Mplsx__Reply *reply)
{
	mplsx__counter__init(&counter);
	if (query->entry)
		count_entry(query->entry);
	if (query->route)
		count_route(query->route);
	if (query->imposition)
		count_imposition(query->imposition);
	reply->counter = &counter;
}

static const struct route_entry *best_other(struct route_node *node, int ignored_protocol)
{
	struct route_entry *route, *best = NULL;

	RNODE_FOREACH_RE(node, route)
	{
		if (route->type == ignored_protocol || route->distance == DISTANCE_INFINITY ||
		    CHECK_FLAG(route->status, ROUTE_ENTRY_REMOVED) ||
		    !nexthop_group_active_nexthop_num(&route->nhe->nhg))
			continue;
		if (!best || route->distance < best->distance ||
		    (route->distance == best->distance && route->metric < best->metric))
			best = route;
	}
	return best;
}

static const struct route_entry *match_other(const struct prefix *host, int ignored_protocol)
{
	struct route_node *first =
		route_node_match(zebra_vrf_table(AFI_IP, SAFI_UNICAST, VRF_DEFAULT), host);
	const struct route_entry *route = NULL;

	for (struct route_node *node = first; node && !route; node = node->parent)
		route = best_other(node, ignored_protocol);
	if (first)
		route_unlock_node(first);
	return route;
}

void api_answer_route(ProtobufCBinaryData address, int ignored_protocol, Mplsx__Reply *reply)
{
	static Mplsx__NextHop hops[MAX_NEXT_HOPS], *pointers[MAX_NEXT_HOPS];
	struct ipaddr destination = address_from_bytes(address.data, address.len);
	struct prefix host = address_as_prefix(&destination);
	const struct route_entry *route =
		IS_IPADDR_V4(&destination) ? match_other(&host, ignored_protocol) : NULL;
	struct nexthop *nexthop;

	if (!route)
		return;
	reply->next_hops = pointers;
	for (ALL_NEXTHOPS(route->nhe->nhg, nexthop)) {
		struct interface *ifp = interface_by_index(nexthop->ifindex);
		bool has_gateway = nexthop->type == NEXTHOP_TYPE_IPV4 ||
				   nexthop->type == NEXTHOP_TYPE_IPV4_IFINDEX;
		Mplsx__NextHop *hop = &hops[reply->n_next_hops];

		if (!ifp || reply->n_next_hops == MAX_NEXT_HOPS ||
		    !CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_ACTIVE) ||
		    CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE) ||
		    !(has_gateway || nexthop->type == NEXTHOP_TYPE_IFINDEX))
			continue;
		mplsx__next_hop__init(hop);
		hop->interface = ifp->name;
		if (has_gateway)
			hop->address = (ProtobufCBinaryData){ IPV4_MAX_BYTELEN,
							      (uint8_t *)&nexthop->gate.ipv4 };
		pointers[reply->n_next_hops++] = hop;
	}
}
