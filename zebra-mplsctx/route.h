/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Routes and kernel next hops with labels, on their way to the kernel. */
#ifndef MPLSX_ROUTE_H
#define MPLSX_ROUTE_H

#include "zebra/rib.h"
#include "zebra/zebra_dplane.h"

void routes_start(void);
void routes_finish(void);

bool nexthops_have_labels(const struct nexthop_group *group);

/* Mark an update's next hops for the back end, or leave them to Linux. */
void route_update(struct zebra_dplane_ctx *ctx);
/* Have zebra send every labelled next hop and route again. */
void routes_resend(void);
/* Soon, the routes alone. */
int routes_schedule_resend(void);

/* Every selected route that has labels. */
void routes_walk(void (*visit)(struct route_node *node, struct route_entry *route, void *arg),
		 void *arg);

#endif
