/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where IP routing sends to an address, leaving our own tunnels aside. */
#ifndef RSVP_IGP_H
#define RSVP_IGP_H

#include "lib/typesafe.h"
#include "lib/vrf.h"
#include "lib/zclient.h"

#define MAX_IGP_HOPS 16

struct igp_hop {
	ifindex_t ifindex;
	in_addr_t gateway;
};

PREDECL_HASH(igp_routes);
PREDECL_DLIST(igp_watches);

struct igp_route {
	struct igp_routes_item item;
	in_addr_t address;
	/* zebra has answered. */
	bool known;
	/* The selected route is a tunnel of ours, behind which zebra's tracking does not look. */
	bool hidden;
	/* Of the prefix that last led there. */
	uint8_t length;
	size_t hop_count;
	struct igp_hop hops[MAX_IGP_HOPS];
	struct igp_watches_head watches;
};

struct igp_watch {
	struct igp_watches_item item;
	struct igp_route *route;
};

/* changed must neither start nor end a watch. */
void igp_start(void (*changed)(struct igp_watch *watch));
void igp_finish(void);
/* Start the watch, or move it to this address. */
const struct igp_route *igp_watch(struct igp_watch *watch, in_addr_t address);
void igp_unwatch(struct igp_watch *watch);

void igp_update(struct vrf *vrf, struct prefix *match, struct zapi_route *answer);
void igp_replay(void);

#endif
