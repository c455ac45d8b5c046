// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "bgpd/bgpd.h"
#include "bgpd/bgp_attr.h"
#include "bgpd/bgp_route.h"
#include "bgpd/bgp_advertise.h"
#include "bgpd/bgp_hooks.h"
#include "bgpd/bgp_label.h"
#include "bgpd/bgp_mpath.h"
#include "bgpd/bgp_mplsvpn.h"
#include "bgpd/bgp_nexthop.h"
#include "bgpd/bgp_updgrp.h"

#include "bgp-slc/announce.h"
#include "bgp-slc/path.h"
#include "bgp-slc/update.h"
#include "frr-plugins/zebra_link.h"

static bool carries_attribute(const struct bgp *bgp, afi_t afi, safi_t safi)
{
	return bgp->inst_type == BGP_INSTANCE_TYPE_DEFAULT && (afi == AFI_IP || afi == AFI_IP6) &&
	       (safi == SAFI_LABELED_UNICAST || safi == SAFI_MPLS_VPN);
}

static bool is_own_address(struct bgp *bgp, struct bgp_dest *dest, const struct ipaddr *address)
{
	struct ipaddr plain = slc_unmapped(address);
	struct attr attr = { .mp_nexthop_len = BGP_ATTR_NHLEN_IPV4,
			     .mp_nexthop_global_in = plain.ipaddr_v4 };

	if (IS_IPADDR_V6(&plain)) {
		attr.mp_nexthop_len = BGP_ATTR_NHLEN_IPV6_GLOBAL;
		attr.mp_nexthop_global = plain.ipaddr_v6;
	}
	return bgp_nexthop_self(bgp, IS_IPADDR_V6(&plain) ? AFI_IP6 : AFI_IP, ZEBRA_ROUTE_BGP,
				BGP_ROUTE_NORMAL, &attr, dest);
}

/* What bgpd will encode. Where it changes its mind for a peer, finish_update() notices. */
static struct ipaddr announced_next_hop(struct update_subgroup *subgrp, const struct attr *attr)
{
	afi_t afi = SUBGRP_AFI(subgrp);
	safi_t safi = SUBGRP_SAFI(subgrp);

	if (afi == AFI_IP6 || peer_cap_enhe(SUBGRP_PEER(subgrp), afi, safi))
		return slc_address(&attr->mp_nexthop_global, IPV6_MAX_BYTELEN);
	return slc_address(safi == SAFI_MPLS_VPN ? &attr->mp_nexthop_global_in : &attr->nexthop,
			   IPV4_MAX_BYTELEN);
}

static enum slc_next_hop classify_next_hop(struct update_subgroup *subgrp, struct bgp_dest *dest,
					   const struct attr *attr,
					   const struct slc_value *received)
{
	struct ipaddr next_hop = announced_next_hop(subgrp, attr);

	if (ipaddr_is_zero(&next_hop) ||
	    CHECK_FLAG(attr->rmap_change_flags, BATTR_RMAP_NEXTHOP_PEER_ADDRESS))
		return SLC_NEXT_HOP_SELF;
	if (received && slc_same_address(&next_hop, &received->next_hop))
		return SLC_NEXT_HOP_UNCHANGED;
	return is_own_address(SUBGRP_INST(subgrp), dest, &next_hop) ? SLC_NEXT_HOP_SELF
								    : SLC_NEXT_HOP_OTHER;
}

static enum slc_label classify_unicast_label(struct update_subgroup *subgrp, struct bgp_dest *dest,
					     struct bgp_path_info *pi)
{
	mpls_label_t encoded = bgp_adv_label(dest, pi, SUBGRP_PEER(subgrp), SUBGRP_AFI(subgrp),
					     SAFI_LABELED_UNICAST);

	switch (decode_label(&encoded)) {
	case MPLS_LABEL_IMPLICIT_NULL:
	case MPLS_LABEL_IPV4_EXPLICIT_NULL:
	case MPLS_LABEL_IPV6_EXPLICIT_NULL:
		return SLC_LABEL_POPPED;
	default:
		return encoded == dest->local_label ? SLC_LABEL_SWAPPED : SLC_LABEL_FOREIGN;
	}
}

/* zebra cannot tell such a label from a penultimate hop's, which leaves the pair on. */
static bool pops_towards_neighbor(const struct bgp_path_info *pi, afi_t afi)
{
	const struct bgp *origin =
		pi->extra && pi->extra->vrfleak ? pi->extra->vrfleak->bgp_orig : NULL;

	return origin && origin->inst_type == BGP_INSTANCE_TYPE_DEFAULT &&
	       CHECK_FLAG(origin->vpn_policy[afi].flags, BGP_VPN_POLICY_TOVPN_LABEL_PER_NEXTHOP);
}

static enum slc_label classify_vpn_label(struct update_subgroup *subgrp, struct bgp_path_info *pi)
{
	if (pi->attr->srv6_l3vpn || pi->attr->srv6_vpn)
		return SLC_LABEL_FOREIGN;
	if (pi->sub_type == BGP_ROUTE_IMPORTED && pops_towards_neighbor(pi, SUBGRP_AFI(subgrp)))
		return SLC_LABEL_FOREIGN;
	if (pi->sub_type == BGP_ROUTE_IMPORTED || pi->sub_type == BGP_ROUTE_STATIC)
		return SLC_LABEL_POPPED;
	if (CHECK_FLAG(pi->flags, BGP_PATH_MPLSVPN_NH_LABEL_BIND) &&
	    pi->mplsvpn.bmnc.nh_label_bind_cache && bgp_mplsvpn_path_uses_valid_mpls_label(pi) &&
	    bgp_path_info_nexthop_changed(pi, SUBGRP_PEER(subgrp), SUBGRP_AFI(subgrp)))
		return SLC_LABEL_SWAPPED;
	return SLC_LABEL_FOREIGN;
}

/*
 * Under a null label, the pair surfaces where the transport LSP ends, if there is one.
 * bgpd cannot tell whether that is at the next hop, so only a neighbour will do.
 */
static bool reaches_next_hop(const struct bgp_path_info *pi)
{
	const struct bgp_nexthop_cache *cache = pi->nexthop;

	if (!cache || !BGP_PATH_INFO_NUM_LABELS(pi) ||
	    decode_label(&pi->extra->labels->label[0]) >= MPLS_LABEL_UNRESERVED_MIN)
		return true;
	for (const struct nexthop *hop = cache->nexthop; hop; hop = hop->next)
		if (hop->type != NEXTHOP_TYPE_IFINDEX &&
		    memcmp(&hop->gate, &cache->prefix.u.prefix, prefix_blen(&cache->prefix)) != 0)
			return false;
	return true;
}

static bool all_reach_next_hop(struct bgp_path_info *best)
{
	for (struct bgp_path_info *pi = best; pi; pi = bgp_path_info_mpath_next(pi))
		if (!reaches_next_hop(pi))
			return false;
	return true;
}

/* A unicast label follows the installed route, also if add-path announces another path. */
static bool swap_is_capable(struct bgp_dest *dest, struct bgp_path_info *pi, safi_t safi)
{
	/* A VPN label is bound to one path's next hop and label. */
	if (safi == SAFI_MPLS_VPN)
		return true;
	for (pi = bgp_dest_get_bgp_path_info(dest); pi; pi = pi->next)
		if (CHECK_FLAG(pi->flags, BGP_PATH_SELECTED))
			return path_all_capable(pi) && all_reach_next_hop(pi);
	return false;
}

/* Writes the attribute that this announcement gets, and returns its size or 0. */
static size_t compose(struct update_subgroup *subgrp, struct bgp_dest *dest,
		      struct bgp_path_info *pi, const struct attr *attr, uint8_t *octets)
{
	const struct zebra_status *status = zebra_link_status();
	safi_t safi = SUBGRP_SAFI(subgrp);
	struct slc_announcement route = {
		.external = SUBGRP_PEER(subgrp)->sort == BGP_PEER_EBGP,
		.processes = status->processes_source_labels,
		.own = { .router = status->address, .label = status->source_label },
	};
	struct slc_value value;
	struct slc_path path;
	bool partial = false;

	if (path_examine(pi, &path)) {
		path.value.next_hop = path.next_hop;
		route.received = &path.value;
	}
	route.next_hop = classify_next_hop(subgrp, dest, attr, route.received);
	if (route.next_hop != SLC_NEXT_HOP_OTHER) {
		route.label = safi == SAFI_MPLS_VPN ? classify_vpn_label(subgrp, pi)
						    : classify_unicast_label(subgrp, dest, pi);
		route.all_paths_capable =
			route.label == SLC_LABEL_SWAPPED && swap_is_capable(dest, pi, safi);
	}
	/* RFC 4271 5: on an attribute that is passed along, it stays set. */
	if (route.next_hop == SLC_NEXT_HOP_UNCHANGED && route.received)
		partial = path.partial;

	if (!slc_decide(&slc_settings, &route, &value))
		return 0;
	return attribute_put_slc(octets, slc_settings.code, partial, &value);
}

/* Gives attr a list of its own, which bgpd interns or frees: the old one is shared. */
static void replace_attribute(struct attr *attr, const uint8_t *octets, size_t size)
{
	const struct transit *old = bgp_attr_get_transit(attr);
	size_t kept = old ? old->length : 0;
	struct attribute found;
	bool present = old && path_find_attribute(attr, &found);
	struct transit *transit;

	if (!present && !size)
		return;
	if (present && found.size == size && memcmp(old->val + found.offset, octets, size) == 0)
		return;
	if (present && found.size == kept && !size) {
		bgp_attr_set_transit(attr, NULL);
		return;
	}

	transit = XCALLOC(MTYPE_TRANSIT, sizeof(*transit));
	transit->val = XMALLOC(MTYPE_TRANSIT_VAL, kept + size);
	if (old)
		memcpy(transit->val, old->val, kept);
	if (present)
		kept = attribute_remove(transit->val, kept, &found);
	memcpy(transit->val + kept, octets, size);
	transit->length = kept + size;
	bgp_attr_set_transit(attr, transit);
}

static int set_attribute(struct update_subgroup *subgrp, struct bgp_dest *dest,
			 struct bgp_path_info *pi, struct attr *attr)
{
	uint8_t octets[SLC_ATTRIBUTE_SIZE];
	size_t size = 0;

	if (!slc_settings.enabled)
		return 0;
	if (carries_attribute(SUBGRP_INST(subgrp), SUBGRP_AFI(subgrp), SUBGRP_SAFI(subgrp)))
		size = compose(subgrp, dest, pi, attr, octets);
	replace_attribute(attr, octets, size);
	return 0;
}

static int finish_update(struct peer_af *paf, struct stream *s)
{
	if (slc_settings.enabled && carries_attribute(paf->peer->bgp, paf->afi, paf->safi))
		stream_set_endp(
			s, slc_update_finish(&slc_settings, STREAM_DATA(s), stream_get_endp(s)));
	return 0;
}

static void announce_peer_again(struct peer *peer, bool settings_changed)
{
	safi_t safi;
	afi_t afi;

	FOREACH_AFI_SAFI(afi, safi)
	{
		bool carries = carries_attribute(peer->bgp, afi, safi);

		/* Forced, as what finish_update() changes is hidden from duplicate suppression. */
		if (carries || settings_changed)
			bgp_announce_route(peer, afi, safi, carries && settings_changed);
	}
}

void announce_again(bool settings_changed)
{
	struct listnode *bgp_node, *peer_node;
	struct peer *peer;
	struct bgp *bgp;

	for (ALL_LIST_ELEMENTS_RO(bm->bgp, bgp_node, bgp))
		for (ALL_LIST_ELEMENTS_RO(bgp->peer, peer_node, peer))
			announce_peer_again(peer, settings_changed);
}

void announce_start(void)
{
	hook_register(bgp_announce_attr, set_attribute);
	hook_register(bgp_update_for_peer, finish_update);
}
