/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A copy of the kernel's main and local routing tables, in DPDK's FIB library.
 * It is only a faster way: a packet that it is unsure of goes to the kernel.
 */
#ifndef MPLSX_DPDK_ROUTES_H
#define MPLSX_DPDK_ROUTES_H

#include "dataplane/dpdk/forwarder/neighbors.h"

struct hop {
	/* NULL if the destination is on the link, or the imposition names the neighbour. */
	struct neighbor *gateway;
	uint32_t ifindex;
	uint32_t imposition;
	/* The sum of the weights up to this hop's own. */
	uint32_t weight_end;
};

struct route {
	/* The next of its prefix, by rank. */
	struct route *next;
	uint64_t rank;
	uint32_t signature, generation;
	uint32_t mtu;
	bool local;
	/* The kernel may have another idea of it. */
	bool doubtful;
	uint16_t hop_count;
	struct hop hops[];
};

/* In place of a route that we are unsure of. It has no hops. */
extern const struct route for_the_kernel;

void routes_start(uint32_t capacity);
/* By a worker. NULL if there is no route. */
const struct route *routes_lookup(int ip_version, const void *destination);

int routes_change(const struct item *item);
void routes_set_neighbor(const struct item *item);
void routes_set_routing(const struct ip_routing *routing);
struct ip_routing routes_status(void);
/* True once, when a table that overflowed has room again. */
bool routes_want_copy(void);
void routes_reset(void);

#endif
