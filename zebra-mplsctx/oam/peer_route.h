/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The way of a measurement's queries. */
#ifndef MPLSX_OAM_PEER_ROUTE_H
#define MPLSX_OAM_PEER_ROUTE_H

#include "zebra-mplsctx/path.h"

/*
 * A next hop of the route to this address, with our source label. Returns NULL,
 * or why there is none; the hop has an interface if only the source label is missing.
 */
const char *peer_route(const struct ipaddr *address, struct hop_spec *hop);

#endif
