/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Interfaces as RSVP sees them. A port is kept by name for as long as the daemon runs. */
#ifndef RSVP_PORT_H
#define RSVP_PORT_H

#include "lib/if.h"
#include "lib/mpls.h"
#include "lib/typesafe.h"

#include "rsvp-ext/wire/protocol.h"

#define UNLIMITED UINT64_MAX

struct port_config {
	bool enabled, upstream_labels;
	/* kbit/s, or UNLIMITED. */
	uint64_t bandwidth;
	uint32_t max_states;
	/* 0 to send upstream-assigned labels under a context label. */
	in_addr_t tunnel_group;
};

PREDECL_RBTREE_UNIQ(ports);
PREDECL_DLIST(admitted);

struct port {
	struct ports_item item;
	char name[IFNAMSIZ];
	struct port_config config;

	/* Enabled, operative and with an address; only then are the next three set. */
	bool up;
	ifindex_t ifindex;
	in_addr_t address;
	uint32_t mtu;
	/* Octets a second; 0 if unknown. */
	float speed;

	/* What zebra has been asked for on our behalf; the source and group of the tunnel. */
	bool context_label_asked;
	struct carrier tunnel;
	char tunnel_name[IFNAMSIZ];

	size_t states, neighbors;
	/* kbit/s held at each priority or a better one. */
	uint64_t held[PRIORITIES];
	/* The branches that hold them. */
	struct admitted_head admitted[PRIORITIES];
};

int port_compare(const struct port *a, const struct port *b);
DECLARE_RBTREE_UNIQ(ports, struct port, item, port_compare);

extern struct ports_head ports;

struct port_handlers {
	void (*made)(struct port *port);
	void (*configured)(struct port *port);
	/* It was up, and is now down or has another address. */
	void (*lost)(const struct port *port);
};

void ports_start(const struct port_handlers *port_handlers);
void ports_finish(void);
void port_configure(struct interface *ifp, const struct port_config *config);
/* An interface or one of its addresses has changed. */
void ports_refresh(void);

/* These two find only ports that are up. */
struct port *port_by_index(ifindex_t ifindex);
struct port *port_towards(in_addr_t neighbor);
/* Our address in the neighbour's subnet, or 0. */
in_addr_t port_address_towards(const struct port *port, in_addr_t neighbor);
bool port_has_address(const struct port *port, in_addr_t address);

/* How upstream-assigned labels leave it; of kind CARRIER_NONE if they cannot. */
struct carrier port_carrier(const struct port *port);
/* Ask zebra for the context labels and tunnels that those need. */
void ports_prepare_carriers(bool zebra_is_new);

/* The configured one, or zebra's, or 0. */
in_addr_t router_id(void);
bool is_own_prefix(in_addr_t address, uint8_t prefix_length);

#endif
