/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Routes and kernel next hops with labels, on their way to the kernel. */
#ifndef MPLSX_ROUTE_H
#define MPLSX_ROUTE_H

#include "zebra/zebra_dplane.h"

/* Mark an update's next hops for the back end, or leave them to Linux. */
void route_update(struct zebra_dplane_ctx *ctx);

#endif
