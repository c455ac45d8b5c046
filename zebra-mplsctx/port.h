/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The interfaces on which the back end receives labelled frames or pushes labels. */
#ifndef MPLSX_PORT_H
#define MPLSX_PORT_H

#include "lib/hook.h"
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
	bool stand_in;
	bool has_vlans;
	/* A multicast route takes packets from it. */
	bool captures;
	/* The back end has it. */
	bool written;
	uint32_t mtu;
	struct space *space;
	struct space *lan_space;
	struct backend_port wanted;
	struct backend_port_status status;
};

int port_compare(const struct port *a, const struct port *b);
DECLARE_RBTREE_UNIQ(ports, struct port, item, port_compare);

extern struct ports_head ports;

void ports_start(void);
struct port *port_find(ifindex_t ifindex);

/* Does any accept labelled frames? */
bool ports_receive(void);
/* Until this is called, no port starts to accept frames and no adopted one stops. */
void ports_allow_receiving(void);
/* Soon, bring ports and adjacencies in line with zebra's interfaces; see adjacencies_refresh(). */
void ports_schedule_refresh(bool everything);
/* The back end has closed. */
void ports_forget(bool retain);

/* Have labels pushed on what leaves a port. Returns NULL, or why that cannot be. */
const char *port_impose_hold(ifindex_t ifindex);
void port_impose_release(ifindex_t ifindex);
/* Why the port cannot push labels now, or NULL. */
const char *port_impose_problem(ifindex_t ifindex);
/* An IPv6 route has an IPv4 next hop here, so the port needs the stand-in gateway. */
void port_need_stand_in(ifindex_t ifindex);

void port_adopt(ifindex_t ifindex, const struct mplsx_port *value);
void port_adopt_imposition(ifindex_t ifindex);
void ports_sweep_stale(void);

const char *port_mode_name(const struct port *port);

/* A port's MTU has changed, or whether it can push labels. */
DECLARE_HOOK(mplsx_impose_port_changed, (), ());

#endif
