/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: a resolved path as JSON. */
#ifndef MPLSX_LDP_ROUTE_DESCRIBE_H
#define MPLSX_LDP_ROUTE_DESCRIBE_H

#include "lib/json.h"

#include "ldpd-ext/route/resolve.h"

void describe_hops(json_object *json, const struct hop_path *path);
/* Its state, and the reason or the next hops with their labels. */
void describe_resolution(json_object *json, const struct resolution *resolution);

#endif
