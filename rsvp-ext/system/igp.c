// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/jhash.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/system/igp.h"
#include "rsvp-ext/system/timer.h"
#include "rsvp-ext/system/zapi.h"

DEFINE_MTYPE_STATIC(RSVPD, IGP_ROUTE, "RSVP tracked route");

#define SWEEP_MSEC 1000
/* A zebra that has restarted lacks routes until the other daemons have sent them again. */
#define HOLD_MSEC 15000
/* Each hidden route that we ask about delays the next sweep by this, to bound the cost. */
#define MSEC_PER_QUERY 10

static int route_compare(const struct igp_route *a, const struct igp_route *b)
{
	return numcmp(a->address, b->address);
}

static uint32_t route_hash(const struct igp_route *route)
{
	return jhash_1word(route->address, 0);
}

DECLARE_HASH(igp_routes, struct igp_route, item, route_compare, route_hash);
DECLARE_DLIST(igp_watches, struct igp_watch, item);

static struct igp_routes_head routes;
static struct timer sweeper, hold;
static void (*notify)(struct igp_watch *watch);

static void track(const struct igp_route *route, int command)
{
	struct prefix host = { .family = AF_INET,
			       .prefixlen = IPV4_MAX_BITLEN,
			       .u.prefix4.s_addr = route->address };

	zclient_send_rnh(zapi_client, command, &host, SAFI_UNICAST, false, true, VRF_DEFAULT);
}

static void set_hops(struct igp_route *route, struct igp_hop *hops, size_t count)
{
	struct igp_watch *watch;

	if (hold.due && route->known && !count)
		return;
	for (size_t i = 0; i < count; i++)
		hops[i].gateway = hops[i].gateway ?: route->address;
	if (route->known && count == route->hop_count &&
	    memcmp(hops, route->hops, count * sizeof(*hops)) == 0)
		return;
	route->known = true;
	route->hop_count = count;
	memcpy(route->hops, hops, count * sizeof(*hops));
	frr_each (igp_watches, &route->watches, watch)
		notify(watch);
}

/* Without zebra's module, the last answer stands until the tunnel fails. */
static bool look_behind_tunnel(struct igp_route *route)
{
	struct igp_hop hops[MAX_IGP_HOPS];
	int count = forwarder_route_to(route->address, hops);

	if (count >= 0)
		set_hops(route, hops, count);
	return route->known;
}

void igp_update(struct vrf *vrf, struct prefix *match, struct zapi_route *answer)
{
	struct igp_route *route =
		igp_routes_find(&routes, &(struct igp_route){ .address = match->u.prefix4.s_addr });
	struct igp_hop hops[MAX_IGP_HOPS];
	size_t count = 0;

	if (!route || match->family != AF_INET)
		return;
	/* A covering route may be back before the one that was in use. */
	if (hold.due && answer->prefix.prefixlen < route->length)
		return;
	if (answer->nexthop_num)
		route->length = answer->prefix.prefixlen;
	route->hidden = answer->type == ZEBRA_ROUTE_RSVP && answer->nexthop_num;
	if (route->hidden && look_behind_tunnel(route))
		return;
	for (size_t i = 0; i < answer->nexthop_num && count < MAX_IGP_HOPS; i++) {
		const struct zapi_nexthop *hop = &answer->nexthops[i];

		if (hop->type == NEXTHOP_TYPE_IFINDEX)
			hops[count++] = (struct igp_hop){ hop->ifindex };
		else if (hop->type == NEXTHOP_TYPE_IPV4 || hop->type == NEXTHOP_TYPE_IPV4_IFINDEX)
			hops[count++] = (struct igp_hop){ hop->ifindex, hop->gate.ipv4.s_addr };
	}
	set_hops(route, hops, count);
}

static void sweep(struct timer *timer)
{
	msec_t pause = SWEEP_MSEC;
	struct igp_route *route;

	frr_each_safe (igp_routes, &routes, route) {
		if (!igp_watches_count(&route->watches)) {
			track(route, ZEBRA_NEXTHOP_UNREGISTER);
			igp_routes_del(&routes, route);
			XFREE(MTYPE_IGP_ROUTE, route);
		} else if (route->hidden) {
			look_behind_tunnel(route);
			pause += MSEC_PER_QUERY;
		}
	}
	if (igp_routes_count(&routes))
		timer_set(&sweeper, now_msec() + pause, sweep);
}

const struct igp_route *igp_watch(struct igp_watch *watch, in_addr_t address)
{
	struct igp_route *route = watch->route;

	if (route && route->address == address)
		return route;
	igp_unwatch(watch);
	route = igp_routes_find(&routes, &(struct igp_route){ .address = address });
	if (!route) {
		route = XCALLOC(MTYPE_IGP_ROUTE, sizeof(*route));
		route->address = address;
		igp_watches_init(&route->watches);
		igp_routes_add(&routes, route);
		track(route, ZEBRA_NEXTHOP_REGISTER);
		if (!sweeper.due)
			timer_set(&sweeper, now_msec() + SWEEP_MSEC, sweep);
	}
	watch->route = route;
	igp_watches_add_tail(&route->watches, watch);
	return route;
}

void igp_unwatch(struct igp_watch *watch)
{
	if (watch->route)
		igp_watches_del(&watch->route->watches, watch);
	watch->route = NULL;
}

static void track_all(struct timer *timer)
{
	struct igp_route *route;

	frr_each (igp_routes, &routes, route)
		track(route, ZEBRA_NEXTHOP_REGISTER);
}

void igp_replay(void)
{
	track_all(NULL);
	if (igp_routes_count(&routes))
		timer_set(&hold, now_msec() + HOLD_MSEC, track_all);
}

void igp_start(void (*changed)(struct igp_watch *watch))
{
	notify = changed;
	igp_routes_init(&routes);
}

void igp_finish(void)
{
	sweep(&sweeper);
	igp_routes_fini(&routes);
}
