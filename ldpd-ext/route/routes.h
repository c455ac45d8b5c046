/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: source routes, and the prefixes that are steered into them. */
#ifndef MPLSX_LDP_ROUTE_ROUTES_H
#define MPLSX_LDP_ROUTE_ROUTES_H

#include "lib/json.h"

#include "ldpd-ext/route/messages.h"

/* What is not given again before the end of a configuration is removed. */
void route_configure(const struct route_config *config);
void steer_configure(const struct steer_config *config);
void routes_end_configuration(void);

/* There is one for each name that a steered prefix or a bypass has. */
const struct route_config *route_declare(const char *name);

void routes_review(void);
/* zebra has none of our routes. */
void routes_replay(void);

/* The answer to "show mpls source-route". An empty name selects all. */
void routes_describe(json_object *json, const char *name);

#endif
