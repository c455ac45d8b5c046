/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's neighbour table. XDP's packets bypass it, so we have to keep it fresh. */
#ifndef MPLSX_NEIGHBOR_H
#define MPLSX_NEIGHBOR_H

#include "lib/if.h"
#include "lib/ipaddr.h"

#include "dataplane/tables.h"

/* changed is called with an address whose entry changed, or with NULL if any may have. */
int neighbors_watch(void (*changed)(const struct ipaddr *address));
void neighbors_unwatch(void);

/*
 * Get a neighbour's link-layer address, if it is known. Has the kernel confirm
 * one that is old, and with solicit also look for one that is missing.
 */
bool neighbor_resolve(ifindex_t ifindex, const struct ipaddr *address, bool solicit,
		      uint8_t mac[MPLSX_MAC_SIZE]);

struct nlmsghdr;
/* The link-layer address in the kernel's message about a neighbour, if it may be used. */
bool neighbor_address(const struct nlmsghdr *message, uint8_t mac[MPLSX_MAC_SIZE]);

/* The gateway that stands in for IPv4 next hops in IPv6 routes. */
void neighbor_set_stand_in(ifindex_t ifindex, bool present);

#endif
