/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's neighbours on our ports, and the gateways that routes wait for. */
#ifndef MPLSX_DPDK_NEIGHBORS_H
#define MPLSX_DPDK_NEIGHBORS_H

#include "dataplane/dpdk/forwarder/model.h"

/* One word, so that a worker never reads half a change. All 0 while it is unknown. */
union whereabouts {
	uint64_t word;
	struct {
		uint8_t mac[MPLSX_MAC_SIZE];
		uint8_t port;
		bool known;
	};
};

struct neighbor {
	union whereabouts where;
	struct ip_neighbor key;
	uint32_t routes;
	uint32_t generation;
};

extern struct map neighbors;

void neighbors_start(void);
/* With NULL, it is unknown. One that finds no room stays unknown, and is left to the kernel. */
void neighbors_set(const struct ip_neighbor *key, const uint8_t *mac, uint32_t generation);
/* Forget those of other generations. */
void neighbors_sweep(uint32_t generation);
uint32_t neighbors_known(void);

/* For a route; NULL if there is no room. */
struct neighbor *neighbor_hold(const struct ip_neighbor *key);
void neighbor_release(struct neighbor *neighbor);

#endif
