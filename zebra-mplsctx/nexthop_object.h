/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Routes share the kernel's next hop objects, but a source label is each route's
 * own affair. A route that spells out its next hops costs Linux a search of all
 * other such IPv4 routes on the port, and replacing an object a walk of all routes.
 * So an object has an imposition of its own, which its only route may change.
 */
#ifndef MPLSX_NEXTHOP_OBJECT_H
#define MPLSX_NEXTHOP_OBJECT_H

#include "zebra/zebra_dplane.h"

#include "zebra-mplsctx/path.h"

/* An IPv6 gateway gets none: IPv4 routes could not leave its object. */
bool object_has_own_imposition(const struct nexthop *nexthop);

/* An object is being installed. Gives the id for it; returns NULL, or why there is none. */
const char *object_install(uint32_t object, const struct hop_spec *plain, uint32_t *id);

/* That of a member of the group that is being installed, or 0. */
uint32_t object_imposition(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop);

/* The id with which the object of a route's next hop pushes this, now if need be; or 0. */
uint32_t object_serve_route(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop,
			    const struct hop_spec *hop);
/* Does it do so already? */
bool object_pushes(struct nhg_hash_entry *group, const struct nexthop *nexthop,
		   const struct hop_spec *hop);

#endif
