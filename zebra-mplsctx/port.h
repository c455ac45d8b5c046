/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The interfaces on which the back end receives labelled frames or pushes labels. */
#ifndef MPLSX_PORT_H
#define MPLSX_PORT_H

#include "lib/if.h"

#include "dataplane/backend.h"
#include "zebra-mplsctx/space.h"

PREDECL_RBTREE_UNIQ(ports);

struct port {
	struct ports_item item;
	ifindex_t ifindex;
	char name[IFNAMSIZ];
	/* Adopted, and left as it was until the configuration asks for it. */
	bool stale;
	/* The impositions that leave through it. */
	uint32_t impositions;
	struct space *space;
	struct backend_port wanted;
	struct backend_port_status status;
};

int port_compare(const struct port *a, const struct port *b);
DECLARE_RBTREE_UNIQ(ports, struct port, item, port_compare);

extern struct ports_head ports;

void ports_start(void);
void ports_finish(void);

/* Configuration: the label space of an interface, NULL for the platform space. */
void port_configure_space(const char *ifname, const char *space);

/* Bring every port in line with zebra's interfaces and the back end's status. */
void ports_refresh(void);
/* The back end has closed. */
void ports_forget(void);

/* Have labels pushed on what leaves a port. Returns NULL, or why that cannot be. */
const char *port_impose_hold(ifindex_t ifindex);
void port_impose_release(ifindex_t ifindex);

void port_adopt(ifindex_t ifindex, const struct mplsx_port *value);
void ports_sweep_stale(void);

const char *port_mode_name(const struct port *port);

/* An interface of zebra's own network namespace. */
struct interface *interface_by_index(ifindex_t ifindex);
struct interface *interface_by_name(const char *name);

#endif
