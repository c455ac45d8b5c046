// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/interface.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/adjacency.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/neighbor.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/port_config.h"

DEFINE_MTYPE_STATIC(MPLSX, PORT, "MPLS port");
DEFINE_HOOK(mplsx_impose_port_changed, (), ());

/* Nothing tells us when somebody removes our programs, so we look. */
#define PATROL_SECONDS 2
#define PATROL_PORTS   64

struct ports_head ports = INIT_RBTREE_UNIQ(ports);

static bool receiving_allowed;
static struct event *refresh_event;
static struct event *patrol_timer;
static ifindex_t patrol_next;

int port_compare(const struct port *a, const struct port *b)
{
	return numcmp(a->ifindex, b->ifindex);
}

const char *port_mode_name(const struct port *port)
{
	static const char *const names[] = {
		[BACKEND_PORT_NONE] = "none",	    [BACKEND_PORT_NATIVE] = "native",
		[BACKEND_PORT_GENERIC] = "generic", [BACKEND_PORT_TC] = "tc",
		[BACKEND_PORT_DPDK] = "dpdk",
	};

	return names[port->space ? port->status.mode : BACKEND_PORT_NONE];
}

struct port *port_find(ifindex_t ifindex)
{
	return ports_find(&ports, &(struct port){ .ifindex = ifindex });
}

bool ports_receive(void)
{
	const struct port *port;

	frr_each (ports_const, &ports, port)
		if (port->space && port->status.mode != BACKEND_PORT_NONE)
			return true;
	return false;
}

static void patrol(struct event *event);

static struct port *port_get(ifindex_t ifindex)
{
	struct port *port = port_find(ifindex);

	if (!port) {
		port = XCALLOC(MTYPE_PORT, sizeof(*port));
		port->ifindex = ifindex;
		ports_add(&ports, port);
		event_add_timer(zrouter.master, patrol, NULL, PATROL_SECONDS, &patrol_timer);
	}
	return port;
}

static void port_free(struct port *port)
{
	ports_del(&ports, port);
	space_put(port->space);
	space_put(port->lan_space);
	XFREE(MTYPE_PORT, port);
}

static void write_port(struct port *port)
{
	struct backend_port_status old = port->status;

	port->written = port->wanted.value.flags &
			(MPLSX_PORT_RECEIVES | MPLSX_PORT_IMPOSES | MPLSX_PORT_CAPTURES);
	backend->write_port(port->ifindex, port->written ? &port->wanted : NULL, &port->status);
	if (port->status.note[0] && !strmatch(old.note, port->status.note))
		zlog_warn("MPLS forwarding on %s is in mode %s: %s", port->name,
			  port_mode_name(port), port->status.note);
	/* Some drivers send for XDP only while they run a program. */
	if (old.mode != port->status.mode)
		ports_schedule_refresh(true);
}

/* The space in which the port looks up frames, or NULL if it is to refuse them. */
static struct space *wanted_space(const struct port *port, const struct interface *ifp)
{
	if (port->stale)
		return port->space;
	return ifp && receiving_allowed && interface_accepts_mpls(ifp)
		       ? port_config_space(ifp->name)
		       : NULL;
}

static struct backend_port describe(const struct port *port, const struct interface *ifp,
				    const struct space *space)
{
	const struct interface *vrf = interface_of_vrf(ifp->vrf);
	const struct zebra_if *zif = ifp->info;
	struct backend_port wanted;

	memset(&wanted, 0, sizeof(wanted));
	wanted.has_vlans = port->has_vlans;
	wanted.is_aggregate = zif->zif_type == ZEBRA_IF_BOND;
	wanted.value.vrf_ifindex = vrf ? vrf->ifindex : 0;
	if (interface_has_ethernet(ifp))
		memcpy(wanted.value.mac, ifp->hw_addr, sizeof(wanted.value.mac));
	else
		wanted.value.flags |= MPLSX_PORT_RAW;
	if (space) {
		wanted.value.space = space->id;
		wanted.value.lan_space = port->lan_space ? port->lan_space->id : 0;
		wanted.value.flags |= MPLSX_PORT_RECEIVES;
		if (multicast_is_used() || port->lan_space)
			wanted.value.flags |= MPLSX_PORT_ALL_MULTICAST;
		if (port->stale ? port->wanted.value.flags & MPLSX_PORT_BOUNDARY
				: port_settings(ifp->name)->boundary)
			wanted.value.flags |= MPLSX_PORT_BOUNDARY;
	}
	if (port->captures)
		wanted.value.flags |= MPLSX_PORT_CAPTURES | MPLSX_PORT_ALL_MULTICAST;
	if (port->impositions)
		wanted.value.flags |= MPLSX_PORT_IMPOSES;
	return wanted;
}

static bool same_port(const struct backend_port *a, const struct backend_port *b)
{
	return memcmp(&a->value, &b->value, sizeof(a->value)) == 0 &&
	       a->has_vlans == b->has_vlans && a->is_aggregate == b->is_aggregate;
}

static void update(struct port *port)
{
	struct interface *ifp = interface_by_index(port->ifindex);
	struct backend_port wanted = {};
	struct space *old_space = port->space, *old_lan_space = port->lan_space;
	bool rewrite = port->status.note[0];

	if (port->stale && !ifp)
		return;
	if (port->stale && receiving_allowed &&
	    (interface_accepts_mpls(ifp) ||
	     ((struct zebra_if *)ifp->info)->mpls_config == IF_ZEBRA_DATA_OFF)) {
		port->stale = false;
		/* It still runs the programs of the last zebra, which may be older. */
		rewrite = true;
	}

	port->space = wanted_space(port, ifp);
	if (port->space)
		space_hold(port->space);
	port->lan_space = ifp && port->space ? lan_space(ifp->name) : NULL;
	if (port->lan_space)
		space_hold(port->lan_space);
	if (ifp) {
		strlcpy(port->name, ifp->name, sizeof(port->name));
		wanted = describe(port, ifp, port->space);
		if (port->impositions && port->mtu && port->mtu != ifp->mtu)
			hook_call(mplsx_impose_port_changed);
		port->mtu = ifp->mtu;
	}

	if (port->wanted.value.flags & MPLSX_PORT_IMPOSES && !port->impositions) {
		port->stand_in = false;
		neighbor_set_stand_in(port->ifindex, false);
	} else if (port->stand_in) {
		/* The kernel forgets it when the port goes down. */
		neighbor_set_stand_in(port->ifindex, true);
	}

	if (rewrite || !same_port(&wanted, &port->wanted)) {
		port->wanted = wanted;
		write_port(port);
	}
	space_put(old_space);
	space_put(old_lan_space);
	if (!port->written && !port->impositions)
		port_free(port);
}

static void add_if_enabled(struct interface *ifp, void *unused)
{
	if (receiving_allowed && interface_accepts_mpls(ifp))
		port_get(ifp->ifindex);
}

static void mark_vlan_parent(struct interface *ifp, void *unused)
{
	const struct zebra_if *zif = ifp->info;
	struct port *parent = zif->zif_type == ZEBRA_IF_VLAN ? port_find(zif->link_ifindex) : NULL;

	if (parent)
		parent->has_vlans = true;
}

static void ports_refresh(void)
{
	const struct match *match;
	struct port *port;

	interfaces_walk(add_if_enabled, NULL);
	frr_each (ports, &ports, port) {
		port->captures = false;
		/* An adopted port may have VLANs that zebra has yet to hear of. */
		port->has_vlans &= port->stale;
	}
	frr_each (matches_const, &matches, match)
		if (match->key.kind == MPLSX_MATCH_ROUTE && match->value.ifindex)
			port_get((ifindex_t)match->value.ifindex)->captures = true;
	interfaces_walk(mark_vlan_parent, NULL);
	frr_each_safe (ports, &ports, port)
		update(port);
	status_changed();
}

static bool refresh_everything;

static void refresh(struct event *event)
{
	bool everything = refresh_everything;

	refresh_everything = false;
	/* First, since traffic is being lost until a dead path is known to be dead. */
	adjacencies_refresh(everything);
	backend->mend();
	ports_refresh();
}

void ports_schedule_refresh(bool everything)
{
	if (!backend)
		return;
	refresh_everything |= everything;
	event_add_event(zrouter.master, refresh, NULL, 0, &refresh_event);
}

static void inspect(struct port *port)
{
	struct backend_port_status found = {};
	bool imposed = port->status.imposes;

	if (!port->written || port->stale)
		return;
	backend->read_port(port->ifindex, &found);
	if (found.mode != port->status.mode || found.imposes != port->status.imposes)
		zlog_warn("MPLS forwarding on %s was tampered with: restoring it", port->name);
	else if (!port->status.note[0])
		return;
	write_port(port);
	/* Without the filter, a labelled route would send its packets unlabelled. */
	if (port->impositions && imposed != port->status.imposes)
		hook_call(mplsx_impose_port_changed);
}

static void patrol(struct event *event)
{
	struct port *port = ports_find_gteq(&ports, &(struct port){ .ifindex = patrol_next });

	backend->mend();
	for (int i = 0; port && i < PATROL_PORTS; i++, port = ports_next(&ports, port))
		inspect(port);
	patrol_next = port ? port->ifindex : 0;
	if (ports_count(&ports))
		event_add_timer(zrouter.master, patrol, NULL, PATROL_SECONDS, &patrol_timer);
}

void ports_allow_receiving(void)
{
	receiving_allowed = true;
	ports_refresh();
}

const char *port_impose_problem(ifindex_t ifindex)
{
	const struct port *port = port_find(ifindex);

	return port && port->status.imposes ? NULL : "its interface takes no egress filter";
}

const char *port_impose_hold(ifindex_t ifindex)
{
	struct port *port = port_get(ifindex);
	const char *problem;

	if (port->impositions++ == 0)
		update(port);
	problem = port_impose_problem(ifindex);
	if (problem)
		port_impose_release(ifindex);
	return problem;
}

void port_impose_release(ifindex_t ifindex)
{
	struct port *port = port_find(ifindex);

	if (port && --port->impositions == 0)
		update(port);
}

void port_need_stand_in(ifindex_t ifindex)
{
	struct port *port = port_find(ifindex);

	if (port && !port->stand_in) {
		port->stand_in = true;
		neighbor_set_stand_in(ifindex, true);
	}
}

void port_adopt(ifindex_t ifindex, const struct mplsx_port *value)
{
	struct space *space = space_find_id(value->space);
	struct port *port = port_get(ifindex);

	if_indextoname(ifindex, port->name);
	backend->read_port(ifindex, &port->status);
	port->stale = true;
	port->written = true;
	port->wanted.value = *value;
	port->captures = value->flags & MPLSX_PORT_CAPTURES;
	port->has_vlans = port->wanted.has_vlans = port->status.mode == BACKEND_PORT_TC;
	if (space && value->flags & MPLSX_PORT_RECEIVES)
		port->space = space_hold(space);
}

void port_adopt_imposition(ifindex_t ifindex)
{
	port_get(ifindex)->impositions++;
}

void ports_sweep_stale(void)
{
	struct port *port;

	frr_each (ports, &ports, port)
		port->stale = false;
	ports_refresh();
}

void ports_forget(bool retain)
{
	struct port *port;

	receiving_allowed = false;
	event_cancel(&refresh_event);
	event_cancel(&patrol_timer);
	frr_each_safe (ports, &ports, port) {
		if (!retain && port->impositions)
			neighbor_set_stand_in(port->ifindex, false);
		port_free(port);
	}
}

static int interface_changed(ifindex_t ifindex)
{
	ports_schedule_refresh(false);
	return 0;
}

static int follow_links(void)
{
	ports_schedule_refresh(true);
	return 0;
}

void ports_start(void)
{
	hook_register(zebra_if_changed, interface_changed);
	hook_register(mplsx_links_changed, follow_links);
}
