/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where the kernel would send a packet: it alone knows its rules and the path MTU. */
#ifndef MPLSX_KERNEL_ROUTE_H
#define MPLSX_KERNEL_ROUTE_H

#include "lib/if.h"
#include "lib/ipaddr.h"

struct kernel_route {
	/* 0 without a unicast route. */
	ifindex_t ifindex;
	/* The gateway, or the destination itself. */
	struct ipaddr neighbor;
	/* 0 if only the interface limits it. */
	uint32_t mtu;
};

/* ifindex binds the lookup to an interface, unless it is 0. */
struct kernel_route kernel_route_to(const struct ipaddr *destination, ifindex_t ifindex);

#endif
