/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Where in a route's labels the source label pair goes, if anywhere. */
#ifndef MPLSX_SOURCE_PUSH_H
#define MPLSX_SOURCE_PUSH_H

#include "lib/hook.h"
#include "lib/prefix.h"

#include "zebra-mplsctx/path.h"

/* Of a route on its way to the kernel, or in the RIB. */
struct pushing_route {
	const struct prefix *prefix;
	vrf_id_t vrf;
	uint32_t flags;
};

/* Add the pair to the hop that was made from this next hop, if it is to have one. */
bool source_push(struct hop_spec *hop, const struct pushing_route *route,
		 const struct nexthop *nexthop);
/* The same, whatever the prefix list says. */
bool source_push_regardless(struct hop_spec *hop, const struct pushing_route *route,
			    const struct nexthop *nexthop);
/* Add it under so many labels. False if we push none, or the stack would be too deep. */
bool source_push_at(struct hop_spec *hop, unsigned int above);

/* Routes that resolve over this one may have to follow a change of its flags. */
void source_push_route_seen(const struct pushing_route *route);

/* The egress of this route of the default VRF processes source labels, says the owner. */
void fec_capability_set(const struct prefix *prefix, struct owner owner, bool capable);
void fec_capabilities_clear_owned(struct owner owner);
size_t fec_capabilities_count(void);

void source_push_start(void);
void source_push_finish(void);

/* The route of this prefix in the default VRF, or with NULL any route, now pushes other labels. */
DECLARE_HOOK(mplsx_source_push_changed, (const struct prefix *prefix), (prefix));

#endif
