/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The small tables, as the workers read them: settings, ports, adjacencies and matches. */
#ifndef MPLSX_DPDK_MODEL_H
#define MPLSX_DPDK_MODEL_H

#include "dataplane/dpdk/forwarder/map.h"
#include "dataplane/dpdk/forwarder/rcu.h"
#include "dataplane/dpdk/forwarder/worker.h"

#define NO_PORT UINT16_MAX

/* A device of DPDK and its tap, or a VLAN on them. */
struct link {
	uint32_t ifindex;
	uint32_t mtu;
	int tap;
	uint16_t id;
	/* 0 for the tap itself. */
	uint16_t vlan;
	uint8_t mac[MPLSX_MAC_SIZE];
	/* The tap is up, and the device has a carrier. */
	bool up;
	/* The tap is in a VRF, a bridge or a bond, so the main table does not route for it. */
	bool enslaved;
};

/* In what may change while they exist. */
static inline bool links_differ(const struct link *a, const struct link *b)
{
	return a->mtu != b->mtu || a->up != b->up || a->enslaved != b->enslaved ||
	       memcmp(a->mac, b->mac, sizeof(a->mac)) != 0;
}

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
	uint16_t vlan;
	struct mplsx_adjacency adjacency;
};

extern const struct mplsx_settings *current_settings;
/* By DPDK's port id. A bit is set only while its port is not NULL. */
extern const struct port *ports[MAX_PORTS];
extern uint64_t polled_ports;
/* None is NULL. */
extern const struct next_hop *next_hops[MPLSX_MAX_ADJACENCIES];
extern struct map matches, meters;
/* Ports by their ifindex. */
extern struct map vlan_ports;
extern uint32_t hash_seed, oam_per_second;

/* Only for the control thread. */
extern struct map space_names, mpls_ports;

void model_start(void);
/* In these, NULL removes. */
void model_set_settings(const struct mplsx_settings *settings);
int model_set_adjacency(uint32_t id, const struct mplsx_adjacency *adjacency);
int model_set_port(uint32_t ifindex, const struct mplsx_port *value);
/* After a removal, no worker uses the device or its tap. */
void model_set_link(uint16_t id, const struct link *link);
/* Next hops follow these two only when they are renewed. */
void model_set_vlan(const struct link *link);
void model_remove_vlan(struct link link);
void model_renew_next_hops(void);
void model_reset(void);

bool model_is_programmed(void);
const struct port *port_by_ifindex(uint32_t ifindex);
const struct port *port_by_vlan(uint16_t id, uint16_t vlan);

#endif
