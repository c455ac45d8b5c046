/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: source routes that zebra holds ready to go round a next hop (sections 5.2.1, 5.3.1). */
#ifndef MPLSX_LDP_ROUTE_BYPASS_H
#define MPLSX_LDP_ROUTE_BYPASS_H

#include "lib/json.h"

#include "ldpd-ext/route/messages.h"

/* What is not given again before the end of a configuration is removed. */
void bypass_configure(const struct protect_config *config, const struct route_config *route);
void bypasses_end_configuration(void);

void bypasses_review(void);
/* zebra has none of them. */
void bypasses_replay(void);
bool bypass_protects(const struct ipaddr *next_hop);

void bypasses_describe(json_object *rows, const struct route_config *route);

#endif
