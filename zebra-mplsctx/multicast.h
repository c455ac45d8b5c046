/* SPDX-License-Identifier: GPL-2.0-or-later */
/* IP multicast at the ends of a tree: routes at a head end, deliveries at a leaf. */
#ifndef MPLSX_MULTICAST_H
#define MPLSX_MULTICAST_H

#include "zebra-mplsctx/entry.h"

PREDECL_RBTREE_UNIQ(flows);

struct flow {
	struct flows_item item;
	/* Of kind MPLSX_MATCH_ROUTE or MPLSX_MATCH_DELIVERY. */
	struct mplsx_match_key key;
	struct owner owner;
	/* Of its entry in multicast_space. */
	uint32_t id;
	/* Where a route's packets must arrive; empty to go by the route to the source. */
	char ifname[IFNAMSIZ];
};

int flow_compare(const struct flow *a, const struct flow *b);
DECLARE_RBTREE_UNIQ(flows, struct flow, item, flow_compare);

extern struct flows_head flows;

/*
 * Set all the branches, or with none remove it. source is IPADDR_NONE for any,
 * and ifname may be NULL. Each returns NULL, or why it was refused, and logs
 * that for the configuration.
 */
const char *multicast_route_set(const struct ipaddr *source, const struct ipaddr *group,
				const char *ifname, struct owner owner,
				const struct hop_spec *branches, unsigned int count);
/* The branches are of kind HOP_INTERFACE and HOP_SOCKETS. */
const char *multicast_delivery_set(const struct ipaddr *group, struct owner owner,
				   const struct hop_spec *branches, unsigned int count);

void flows_free_owned(struct owner owner);
void flows_finish(void);

#endif
