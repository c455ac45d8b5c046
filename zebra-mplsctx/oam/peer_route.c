// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra/rib.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/oam/peer_route.h"
#include "zebra-mplsctx/source_config.h"
#include "zebra-mplsctx/source_push.h"

const char *peer_route(const struct ipaddr *address, struct hop_spec *hop)
{
	struct route_node *node;
	const struct route_entry *route =
		rib_match(family2afi(ipaddr_family(address)), SAFI_UNICAST, VRF_DEFAULT,
			  (const union g_addr *)&address->ip, &node);
	const struct nexthop *nexthop;

	*hop = (struct hop_spec){};
	if (!route)
		return "there is no route to it";
	for (ALL_NEXTHOPS(route->nhe->nhg, nexthop)) {
		struct pushing_route pushing = { &node->p, VRF_DEFAULT, route->flags };

		if (CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_ACTIVE) &&
		    nexthop_has_labels(nexthop) && !hop_from_nexthop(hop, nexthop) &&
		    source_push_regardless(hop, &pushing, nexthop))
			return NULL;
	}
	if (!hop->ifindex)
		return "the route to it has no label";
	if (!source_config.label || !source_config.impose)
		return "this router needs \"mpls source-label\" with a label, and with \"impose\"";
	return "it is not known to process source labels";
}
