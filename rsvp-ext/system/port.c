// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/prefix.h"
#include "lib/vrf.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/system/port.h"
#include "rsvp-ext/system/socket.h"
#include "rsvp-ext/system/zapi.h"

DEFINE_MTYPE_STATIC(RSVPD, PORT, "RSVP interface");

#define OCTETS_PER_MEGABIT 125000.0F

struct ports_head ports = INIT_RBTREE_UNIQ(ports);
static const struct port_handlers *handlers;

int port_compare(const struct port *a, const struct port *b)
{
	return if_cmp_name_func(a->name, b->name);
}

static struct interface *interface_of(const struct port *port)
{
	return if_lookup_by_name(port->name, VRF_DEFAULT);
}

static in_addr_t primary_address(struct interface *ifp)
{
	const struct connected *connected;

	frr_each (if_connected_const, ifp->connected, connected)
		if (connected->address->family == AF_INET &&
		    !CHECK_FLAG(connected->flags, ZEBRA_IFA_SECONDARY))
			return connected->address->u.prefix4.s_addr;
	return 0;
}

static void refresh(struct port *port)
{
	struct interface *ifp = interface_of(port);
	bool usable = port->config.enabled && ifp && ifp->ifindex != IFINDEX_INTERNAL &&
		      if_is_operative(ifp);
	in_addr_t address = usable ? primary_address(ifp) : 0;

	if (port->up && (!usable || address != port->address || ifp->ifindex != port->ifindex))
		handlers->lost(port);
	port->up = address != 0;
	port->address = address;
	if (!port->up)
		return;
	port->ifindex = ifp->ifindex;
	port->mtu = ifp->mtu;
	port->speed = ifp->speed == UINT32_MAX ? 0 : ifp->speed * OCTETS_PER_MEGABIT;
}

void ports_refresh(void)
{
	bool any_up = false;
	struct port *port;

	frr_each (ports, &ports, port) {
		refresh(port);
		any_up |= port->up;
	}
	socket_intercept(any_up);
	review_everything();
}

void port_configure(struct interface *ifp, const struct port_config *config)
{
	static unsigned int made;
	struct port wanted, *port;

	strlcpy(wanted.name, ifp->name, sizeof(wanted.name));
	port = ports_find(&ports, &wanted);
	if (!port && !config->enabled)
		return;
	if (!port) {
		port = XCALLOC(MTYPE_PORT, sizeof(*port));
		strlcpy(port->name, ifp->name, sizeof(port->name));
		snprintf(port->tunnel_name, sizeof(port->tunnel_name), "rsvp-%u", ++made);
		handlers->made(port);
		ports_add(&ports, port);
	}
	ifp->info = port;
	port->config = *config;
	handlers->configured(port);
	ports_refresh();
	ports_prepare_carriers(false);
}

struct port *port_by_index(ifindex_t ifindex)
{
	const struct interface *ifp = if_lookup_by_index(ifindex, VRF_DEFAULT);
	struct port *port = ifp ? ifp->info : NULL;

	return port && port->up ? port : NULL;
}

static struct prefix prefix_of(in_addr_t address, uint8_t length)
{
	return (struct prefix){ .family = AF_INET,
				.prefixlen = length,
				.u.prefix4.s_addr = address };
}

in_addr_t port_address_towards(const struct port *port, in_addr_t neighbor)
{
	struct prefix host = prefix_of(neighbor, IPV4_MAX_BITLEN);
	const struct interface *ifp = interface_of(port);
	const struct connected *connected;

	if (!ifp)
		return 0;
	frr_each (if_connected_const, ifp->connected, connected)
		if (connected->address->family == AF_INET &&
		    prefix_match(CONNECTED_PREFIX(connected), &host))
			return connected->address->u.prefix4.s_addr;
	return 0;
}

struct port *port_towards(in_addr_t neighbor)
{
	struct port *port;

	frr_each (ports, &ports, port)
		if (port->up && port_address_towards(port, neighbor))
			return port;
	return NULL;
}

static bool has_address_in(const struct interface *ifp, const struct prefix *prefix)
{
	const struct connected *connected;

	frr_each (if_connected_const, ifp->connected, connected) {
		struct prefix own =
			prefix_of(connected->address->u.prefix4.s_addr, IPV4_MAX_BITLEN);

		if (connected->address->family == AF_INET && prefix_match(prefix, &own))
			return true;
	}
	return false;
}

bool port_has_address(const struct port *port, in_addr_t address)
{
	struct prefix host = prefix_of(address, IPV4_MAX_BITLEN);
	const struct interface *ifp = interface_of(port);

	return ifp && has_address_in(ifp, &host);
}

in_addr_t router_id(void)
{
	return settings.router_id ?: zapi_router_id();
}

bool is_own_prefix(in_addr_t address, uint8_t prefix_length)
{
	struct prefix prefix = prefix_of(address, prefix_length);
	struct vrf *vrf = vrf_lookup_by_id(VRF_DEFAULT);
	struct interface *ifp;

	FOR_ALL_INTERFACES (vrf, ifp)
		if (has_address_in(ifp, &prefix))
			return true;
	return address && address == router_id();
}

static bool assigns_labels(const struct port *port)
{
	return port->up && port->config.upstream_labels && forwarder_status()->forwards;
}

struct carrier port_carrier(const struct port *port)
{
	mpls_label_t label = forwarder_context_label(port->name);

	if (!assigns_labels(port))
		return (struct carrier){};
	if (port->config.tunnel_group)
		return port->tunnel;
	return label ? (struct carrier){ CARRIER_CONTEXT_LABEL, port->address,
					 .context_label = label }
		     : (struct carrier){};
}

static void prepare_carrier(struct port *port)
{
	bool by_context_label = assigns_labels(port) && !port->config.tunnel_group;
	struct carrier tunnel = {};

	if (assigns_labels(port) && port->config.tunnel_group)
		tunnel = (struct carrier){ CARRIER_IP_MULTICAST, port->address,
					   .group = port->config.tunnel_group };
	if (memcmp(&tunnel, &port->tunnel, sizeof(tunnel)) != 0) {
		const char *problem = forwarder_set_tunnel(
			port, tunnel.kind ? &tunnel : &port->tunnel, !tunnel.kind);

		port->tunnel = problem ? (struct carrier){} : tunnel;
	}

	/* A configured context label takes the place of ours, and may go again. */
	if (by_context_label && !forwarder_has_context(port->name)) {
		forwarder_ask_context_label(port, false);
		port->context_label_asked = true;
	} else if (!by_context_label && port->context_label_asked) {
		forwarder_ask_context_label(port, true);
		port->context_label_asked = false;
	}
}

void ports_prepare_carriers(bool zebra_is_new)
{
	struct port *port;

	frr_each (ports, &ports, port) {
		if (zebra_is_new)
			port->tunnel = (struct carrier){};
		prepare_carrier(port);
	}
}

static int interface_changed(struct interface *ifp)
{
	if (ifp->info)
		ports_refresh();
	return 0;
}

/* libfrr calls this while the interface still has its index. */
static int interface_vanishing(struct interface *ifp)
{
	UNSET_FLAG(ifp->flags, IFF_UP);
	return interface_changed(ifp);
}

/* Its configuration goes with it, and the northbound layer does not say so. */
static int interface_deleted(struct interface *ifp)
{
	struct port *port = ifp->info;

	if (port)
		port->config.enabled = false;
	return interface_changed(ifp);
}

void ports_start(const struct port_handlers *port_handlers)
{
	handlers = port_handlers;
	hook_register(if_real, interface_changed);
	hook_register(if_up, interface_changed);
	hook_register(if_down, interface_changed);
	hook_register(if_unreal, interface_vanishing);
	hook_register(if_del, interface_deleted);
}

void ports_finish(void)
{
	struct port *port;

	hook_unregister(if_down, interface_changed);
	hook_unregister(if_unreal, interface_vanishing);
	hook_unregister(if_del, interface_deleted);
	while ((port = ports_pop(&ports)))
		XFREE(MTYPE_PORT, port);
}
