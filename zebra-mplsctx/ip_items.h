/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's routes, neighbours and rules, read from netlink for the DPDK forwarder. */
#ifndef MPLSX_IP_ITEMS_H
#define MPLSX_IP_ITEMS_H

#include "dataplane/dpdk/item.h"
#include "dataplane/netlink.h"

/* These two return false if it is none of the forwarder's business. */
bool route_item(struct item *item, struct ip_hop hops[DPDK_MAX_HOPS],
		const struct nlmsghdr *message);
bool neighbor_item(struct item *item, const struct nlmsghdr *message);

/* Does the kernel forward in this family, and by the main table alone outside VRFs? */
bool routing_is_plain(int family);

#endif
