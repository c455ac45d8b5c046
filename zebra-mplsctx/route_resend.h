/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Walking zebra's labelled routes, and having it send them to the dataplane again. */
#ifndef MPLSX_ROUTE_RESEND_H
#define MPLSX_ROUTE_RESEND_H

#include "zebra/rib.h"

void routes_start(void);
void routes_finish(void);

/* Have zebra send every labelled next hop and route again. */
void routes_resend(void);
/* Soon, the routes alone. */
int routes_schedule_resend(void);
/* After a pause, those that were refused. */
void routes_schedule_retry(void);

/* Every selected route that has labels. */
void routes_walk(void (*visit)(struct route_node *node, struct route_entry *route, void *arg),
		 void *arg);

#endif
