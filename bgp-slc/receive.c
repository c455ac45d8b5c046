// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/zclient.h"

#include "bgpd/bgpd.h"
#include "bgpd/bgp_attr.h"
#include "bgpd/bgp_route.h"
#include "bgpd/bgp_debug.h"
#include "bgpd/bgp_hooks.h"
#include "bgpd/bgp_zebra.h"

#include "bgp-slc/path.h"
#include "bgp-slc/receive.h"
#include "frr-plugins/codepoints.h"

/* Others use our code too, so nothing under it may harm session or route: RFC 7606 2 and 3.g. */
static int check_attribute(struct peer *peer, uint8_t flags, uint8_t type, const uint8_t *octets,
			   size_t length, bool repeated)
{
	struct slc_value value;

	if (!slc_settings.enabled || type != slc_settings.code)
		return BGP_ATTR_VERDICT_NONE;
	if (!repeated && slc_decode(flags, octets, length, &value))
		return BGP_ATTR_VERDICT_KEEP;

	if (bgp_debug_update(peer, NULL, NULL, 1))
		zlog_debug("%pBP: discarding attribute %u (flags 0x%02x, length %zu): %s", peer,
			   type, flags, length,
			   repeated ? "repeated" : "no source label capability");
	return BGP_ATTR_VERDICT_DISCARD;
}

static int flag_route(struct bgp *bgp, struct bgp_dest *dest, struct bgp_path_info *pi,
		      struct zapi_route *api)
{
	if (slc_settings.enabled && api->nexthop_num && path_all_capable(pi))
		SET_FLAG(api->flags, MPLSX_ROUTE_FLAG_SOURCE_LABEL);
	return 0;
}

void receive_install_again(void)
{
	struct listnode *node;
	struct bgp *bgp;

	if (bgp_option_check(BGP_OPT_NO_FIB))
		return;
	for (ALL_LIST_ELEMENTS_RO(bm->bgp, node, bgp)) {
		if (bgp->inst_type == BGP_INSTANCE_TYPE_VIEW)
			continue;
		bgp_zebra_announce_table(bgp, AFI_IP, SAFI_UNICAST);
		bgp_zebra_announce_table(bgp, AFI_IP6, SAFI_UNICAST);
	}
}

void receive_start(void)
{
	hook_register(bgp_attr_received, check_attribute);
	hook_register(bgp_zebra_route_announce, flag_route);
}
