// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/prefix.h"
#include "lib/vrf.h"
#include "zebra/interface.h"
#include "zebra/zebra_ns.h"
#include "zebra/zebra_vrf.h"
#include "zebra/router-id.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/linux_mpls.h"

static bool is_ours(const struct interface *ifp)
{
	return ifp && ifp->ifindex != IFINDEX_INTERNAL && ifp->info &&
	       CHECK_FLAG(ifp->status, ZEBRA_INTERFACE_ACTIVE) &&
	       (!vrf_is_backend_netns() || ifp->vrf->vrf_id == VRF_DEFAULT);
}

struct interface *interface_by_index(ifindex_t ifindex)
{
	struct interface *ifp = if_lookup_by_index_per_ns(zebra_ns_lookup(NS_DEFAULT), ifindex);

	return is_ours(ifp) ? ifp : NULL;
}

struct interface *interface_by_name(const char *name)
{
	struct vrf *vrf;

	RB_FOREACH (vrf, vrf_id_head, &vrfs_by_id) {
		struct interface *ifp = if_lookup_by_name_vrf(name, vrf);

		if (is_ours(ifp))
			return ifp;
	}
	return NULL;
}

void interfaces_walk(void (*visit)(struct interface *ifp, void *arg), void *arg)
{
	struct interface *ifp;
	struct vrf *vrf;

	RB_FOREACH (vrf, vrf_id_head, &vrfs_by_id)
		FOR_ALL_INTERFACES (vrf, ifp)
			if (is_ours(ifp))
				visit(ifp, arg);
}

struct interface *interface_towards(const struct ipaddr *neighbor)
{
	struct prefix host = address_as_prefix(neighbor);
	struct interface *ifp, *best = NULL;
	struct connected *connected;
	int best_length = -1;

	FOR_ALL_INTERFACES (vrf_lookup_by_id(VRF_DEFAULT), ifp) {
		if (!is_ours(ifp) || !if_is_operative(ifp) || if_is_loopback(ifp))
			continue;
		frr_each (if_connected, ifp->connected, connected) {
			const struct prefix *subnet = CONNECTED_PREFIX(connected);

			if (CHECK_FLAG(connected->conf, ZEBRA_IFC_REAL) &&
			    subnet->family == host.family && subnet->prefixlen > best_length &&
			    prefix_match(subnet, &host)) {
				best = ifp;
				best_length = subnet->prefixlen;
			}
		}
	}
	return best;
}

struct interface *interface_of_vrf_name(const char *name)
{
	struct interface *ifp;

	if (!*name || strmatch(name, VRF_DEFAULT_NAME))
		return interface_by_name("lo");
	ifp = interface_by_name(name);
	return ifp && if_is_vrf(ifp) ? ifp : NULL;
}

struct interface *interface_of_vrf(const struct vrf *vrf)
{
	return interface_of_vrf_name(vrf->name);
}

bool interface_has_ethernet(const struct interface *ifp)
{
	return ifp->ll_type == ZEBRA_LLT_ETHER || ifp->ll_type == ZEBRA_LLT_LOOPBACK;
}

bool interface_accepts_mpls(const struct interface *ifp)
{
	const struct zebra_if *zif = ifp->info;

	/* Linux needs MPLS input on these to pop and look up; we do not. */
	if (if_is_loopback(ifp))
		return false;
	if (zif->mpls_config != IF_ZEBRA_DATA_UNSPEC)
		return zif->mpls_config == IF_ZEBRA_DATA_ON;
	return zif->mpls && linux_has_mpls();
}

static bool own_address(struct interface *ifp, int family, struct ipaddr *source)
{
	struct connected *connected;

	frr_each (if_connected, ifp->connected, connected) {
		const struct prefix *address = connected->address;

		if (address->family != family || !CHECK_FLAG(connected->conf, ZEBRA_IFC_REAL))
			continue;
		if (family == AF_INET ? IPV4_NET127(ntohl(address->u.prefix4.s_addr))
				      : IN6_IS_ADDR_LINKLOCAL(&address->u.prefix6) ||
						IN6_IS_ADDR_LOOPBACK(&address->u.prefix6))
			continue;
		source->ipa_type = family == AF_INET ? IPADDR_V4 : IPADDR_V6;
		memcpy(&source->ip, &address->u.prefix, prefix_blen(address));
		return true;
	}
	return false;
}

bool interface_source(struct interface *ifp, int family, struct ipaddr *source)
{
	struct interface *other = interface_of_vrf(ifp->vrf);

	if (own_address(ifp, family, source) || (other && own_address(other, family, source)))
		return true;
	FOR_ALL_INTERFACES (ifp->vrf, other)
		if (own_address(other, family, source))
			return true;
	return false;
}

struct ipaddr own_router_id(void)
{
	struct prefix id = {};

	router_id_get(AFI_IP, &id, zebra_vrf_lookup_by_id(VRF_DEFAULT));
	return address_from_bytes(&id.u.prefix4, id.u.prefix4.s_addr ? sizeof(id.u.prefix4) : 0);
}
