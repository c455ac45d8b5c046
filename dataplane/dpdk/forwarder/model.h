/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The small tables, as the workers read them: settings, ports, adjacencies and matches. */
#ifndef MPLSX_DPDK_MODEL_H
#define MPLSX_DPDK_MODEL_H

#include "dataplane/dpdk/forwarder/map.h"
#include "dataplane/dpdk/forwarder/rcu.h"
#include "dataplane/dpdk/forwarder/worker.h"

#define NO_PORT UINT16_MAX

/* A device of DPDK, and its tap. */
struct link {
	uint32_t ifindex;
	uint32_t mtu;
	int tap;
	uint16_t id;
	uint8_t mac[MPLSX_MAC_SIZE];
	/* The tap is up, and the device has a carrier. */
	bool up;
	/* The tap is in a VRF, a bridge or a bond, so the main table does not route for it. */
	bool enslaved;
};

struct port {
	struct link link;
	/* All 0 unless zebra has written it. */
	struct mplsx_port mpls;
};

struct next_hop {
	/* For the fast path: an Ethernet header for MPLS, and the longest frame; 0 bars that path.
	 */
	uint8_t header[16];
	uint32_t longest;
	/* Or NO_PORT, if its interface is the kernel's. */
	uint16_t port;
	struct mplsx_adjacency adjacency;
};

extern const struct mplsx_settings *current_settings;
/* By DPDK's port id. A bit is set only while its port is not NULL. */
extern const struct port *ports[MAX_PORTS];
extern uint64_t polled_ports;
/* None is NULL. */
extern const struct next_hop *next_hops[MPLSX_MAX_ADJACENCIES];
extern struct map matches, meters;
extern uint32_t hash_seed;

/* Only for the control thread. */
extern struct map space_names, mpls_ports;

void model_start(void);
/* In these, NULL removes. */
void model_set_settings(const struct mplsx_settings *settings);
int model_set_adjacency(uint32_t id, const struct mplsx_adjacency *adjacency);
int model_set_port(uint32_t ifindex, const struct mplsx_port *value);
/* After a removal, no worker uses the device or its tap. */
void model_set_link(uint16_t id, const struct link *link);
void model_reset(void);

bool model_is_programmed(void);
const struct port *port_by_ifindex(uint32_t ifindex);

#endif
