// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/vrf.h"

#include "dataplane/encapsulation.h"
#include "frr-plugins/address.h"
#include "zebra-mplsctx/bypass.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/kernel_route.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/neighbor.h"
#include "zebra-mplsctx/port_config.h"
#include "zebra-mplsctx/resolve.h"
#include "zebra-mplsctx/tunnel.h"

/* Returns whether the port can send. */
static bool take_port(struct mplsx_adjacency *value, const struct interface *ifp)
{
	if (!ifp)
		return false;
	value->ifindex = ifp->ifindex;
	value->mtu = ifp->mtu;
	if (interface_has_ethernet(ifp))
		memcpy(value->src_mac, ifp->hw_addr, sizeof(value->src_mac));
	else
		value->flags |= MPLSX_ADJACENCY_RAW;
	if (!if_is_operative(ifp))
		return false;
	value->state = MPLSX_ADJACENCY_UP;
	return true;
}

static void take_neighbor(struct mplsx_adjacency *value, const struct ipaddr *neighbor,
			  enum resolve_scope scope)
{
	/* Soliciting on news of a failure would never pause. */
	if (!(value->flags & MPLSX_ADJACENCY_RAW) && !IS_IPADDR_NONE(neighbor) &&
	    !neighbor_resolve((ifindex_t)value->ifindex, neighbor, scope != RESOLVE_NEIGHBOR,
			      value->dst_mac))
		value->state = MPLSX_ADJACENCY_UNRESOLVED;
}

static bool same_port(const struct mplsx_adjacency *a, const struct mplsx_adjacency *b)
{
	return a->ifindex == b->ifindex && a->mtu == b->mtu && mac_equal(a->src_mac, b->src_mac) &&
	       (a->state == MPLSX_ADJACENCY_DOWN) == (b->state == MPLSX_ADJACENCY_DOWN);
}

static void resolve_link(struct mplsx_adjacency *value, const struct mplsx_adjacency *old,
			 enum resolve_scope scope)
{
	const struct mplsx_adjacency_key *key = &value->key;
	struct ipaddr gateway = address_from_table(key->gateway, key->ip_version);
	const struct interface *ifp;

	if (key->ifindex)
		ifp = interface_by_index((ifindex_t)key->ifindex);
	else
		ifp = key->ifname[0] ? interface_by_name(key->ifname) : interface_towards(&gateway);
	take_port(value, ifp);
	bypass_protect(value, old, ifp);
	if (value->state == MPLSX_ADJACENCY_DOWN)
		return;
	if (scope == RESOLVE_PORT && same_port(value, old)) {
		*value = *old;
		return;
	}

	if (port_settings(ifp->name)->upstream_labels)
		value->flags |= MPLSX_ADJACENCY_UPSTREAM;
	if (!(value->flags & MPLSX_ADJACENCY_RAW) && backend->xdp_xmit(value->ifindex))
		value->flags |= MPLSX_ADJACENCY_XDP_XMIT;
	take_neighbor(value, &gateway, scope);
}

static void resolve_local(struct mplsx_adjacency *value)
{
	const struct interface *ifp = interface_of_vrf_name(value->key.ifname);

	take_port(value, ifp);
	mac_copy(value->dst_mac, value->src_mac);
	/* A packet that is already in the default VRF does not pass the loopback. */
	if (ifp && (if_is_up(ifp) || !if_is_vrf(ifp)))
		value->state = MPLSX_ADJACENCY_UP;
}

static void resolve_lan(struct mplsx_adjacency *value)
{
	const struct port_settings *settings = port_settings(value->key.ifname);

	take_port(value, interface_by_name(value->key.ifname));
	value->context_label = lan_own_label(value->key.ifname);
	value->mac_label = settings->mac_label;
	if (settings->upstream_labels)
		value->flags |= MPLSX_ADJACENCY_UPSTREAM;
}

static void resolve_tunnel(struct mplsx_adjacency *value, enum resolve_scope scope)
{
	const struct tunnel *tunnel = tunnel_find(value->key.ifname);
	const struct tunnel_spec *spec = tunnel ? &tunnel->spec : NULL;
	const struct interface *ifp =
		spec && spec->ifname[0] ? interface_by_name(spec->ifname) : NULL;
	struct mplsx_tunnel *outer = &value->tunnel;
	struct kernel_route route = {};
	uint32_t overhead;

	if (!spec || (spec->ifname[0] && !ifp))
		return;
	outer->encapsulation = spec->encapsulation;
	outer->ip_version = address_version(&spec->destination);
	outer->ttl = spec->ttl ?: TUNNEL_DEFAULT_TTL;
	address_to_table(outer->ends.source, &spec->source);
	address_to_table(outer->ends.destination, &spec->destination);
	if (spec->upstream)
		value->flags |= MPLSX_ADJACENCY_UPSTREAM;

	if (address_is_multicast(&spec->destination)) {
		mac_of_group(value->dst_mac, outer->ip_version, outer->ends.destination);
	} else {
		route = kernel_route_to(&spec->destination, ifp ? ifp->ifindex : 0);
		ifp = interface_by_index(route.ifindex);
	}
	if (!take_port(value, ifp))
		return;
	take_neighbor(value, &route.neighbor, scope);

	/* RFC 4023 section 5.1 */
	overhead = tunnel_overhead(outer->ip_version, outer->encapsulation);
	value->mtu = MIN(MIN(value->mtu, UINT16_MAX), route.mtu ?: UINT32_MAX);
	value->mtu = MIN(MAX(value->mtu, overhead) - overhead, spec->mtu ?: UINT32_MAX);
}

struct mplsx_adjacency resolve_adjacency(const struct mplsx_adjacency *old,
					 enum resolve_scope scope)
{
	struct mplsx_adjacency value = { .key = old->key };

	switch (value.key.kind) {
	case MPLSX_ADJACENCY_LINK:
		resolve_link(&value, old, scope);
		break;
	case MPLSX_ADJACENCY_LOCAL:
		resolve_local(&value);
		break;
	case MPLSX_ADJACENCY_LAN:
		resolve_lan(&value);
		break;
	case MPLSX_ADJACENCY_TUNNEL:
		resolve_tunnel(&value, scope);
		break;
	default:
		take_port(&value, interface_by_name(value.key.ifname));
	}
	return value;
}
