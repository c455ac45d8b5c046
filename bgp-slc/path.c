// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "bgp-slc/path.h"

#include "bgpd/bgp_attr.h"
#include "bgpd/bgp_route.h"
#include "bgpd/bgp_mpath.h"
#include "bgpd/bgp_mplsvpn.h"

#define POLICY_SET_NEXT_HOP                                                                        \
	(BATTR_RMAP_IPV4_NHOP_CHANGED | BATTR_RMAP_IPV6_GLOBAL_NHOP_CHANGED |                      \
	 BATTR_RMAP_VPNV4_NHOP_CHANGED | BATTR_RMAP_VPNV6_GLOBAL_NHOP_CHANGED |                    \
	 BATTR_RMAP_NEXTHOP_PEER_ADDRESS)

bool path_find_attribute(const struct attr *attr, struct attribute *found)
{
	const struct transit *transit = bgp_attr_get_transit(attr);

	return transit && attribute_find(transit->val, transit->length, slc_settings.code, found);
}

static struct ipaddr next_hop_of(const struct attr *attr)
{
	if (BGP_ATTR_MP_NEXTHOP_LEN_IP6(attr))
		return slc_address(&attr->mp_nexthop_global, IPV6_MAX_BYTELEN);
	/* bgpd keeps a VPN route's twice and uses both, and policy may set one alone. */
	if (attr->mp_nexthop_len == BGP_ATTR_NHLEN_VPNV4 &&
	    !IPV4_ADDR_SAME(&attr->nexthop, &attr->mp_nexthop_global_in))
		return (struct ipaddr){};
	return slc_address(&attr->nexthop, IPV4_MAX_BYTELEN);
}

/*
 * Whether the path's label came with its attribute, from a peer of the default
 * instance. A route exported from a VRF keeps its attributes under a label of ours.
 */
static bool has_peers_label(struct bgp_path_info *pi, const struct bgp_path_info *origin)
{
	return origin->sub_type == BGP_ROUTE_NORMAL && origin->type == ZEBRA_ROUTE_BGP &&
	       origin->peer->bgp->inst_type == BGP_INSTANCE_TYPE_DEFAULT &&
	       bgp_dest_table(origin->net)->afi != AFI_L2VPN && bgp_path_info_has_valid_label(pi) &&
	       !pi->attr->srv6_l3vpn && !pi->attr->srv6_vpn &&
	       (pi == origin || bgp_dest_table(pi->net)->safi == SAFI_UNICAST);
}

/* Judges pi as if it had these attributes. */
static bool examine(struct bgp_path_info *pi, const struct attr *attr, struct slc_path *path)
{
	struct bgp_path_info *origin;
	struct slc_received received;
	struct attribute found;

	if (!slc_settings.enabled || !path_find_attribute(attr, &found)) {
		path->verdict = SLC_ABSENT;
		return false;
	}
	if (!slc_decode(found.flags, found.value, found.length, &path->value)) {
		path->verdict = SLC_MALFORMED;
		return false;
	}

	origin = bgp_get_imported_bpi_ultimate(pi);
	received = (struct slc_received){
		.next_hop = next_hop_of(attr),
		.next_hop_rewritten = attr->rmap_change_flags & POLICY_SET_NEXT_HOP,
		.labelled = origin->net && has_peers_label(pi, origin),
		.external = origin->peer->sort == BGP_PEER_EBGP,
	};
	path->partial = found.flags & ATTRIBUTE_PARTIAL;
	path->next_hop = received.next_hop;
	path->verdict = slc_judge(&slc_settings, &path->value, &received);
	return path->verdict == SLC_CAPABLE;
}

bool path_examine(struct bgp_path_info *pi, struct slc_path *path)
{
	return examine(pi, pi->attr, path);
}

/* A table-map may keep a path from zebra, or give it another next hop. */
static bool capable_or_filtered(struct bgp_path_info *pi, struct route_map *table_map)
{
	struct bgp_path_info copy = *pi;
	struct attr attr = *pi->attr;
	struct slc_path path;
	bool acceptable;

	copy.attr = &attr;
	acceptable =
		route_map_apply(table_map, bgp_dest_get_prefix(pi->net), &copy) == RMAP_DENYMATCH ||
		examine(pi, &attr, &path);
	bgp_attr_flush(&attr);
	return acceptable;
}

bool path_all_capable(struct bgp_path_info *best)
{
	const struct bgp_table *table = bgp_dest_table(best->net);
	struct route_map *table_map = table->bgp->table_map[table->afi][table->safi].map;
	struct slc_path path;

	for (struct bgp_path_info *pi = best; pi; pi = bgp_path_info_mpath_next(pi))
		if (!(table_map ? capable_or_filtered(pi, table_map) : path_examine(pi, &path)))
			return false;
	return true;
}
