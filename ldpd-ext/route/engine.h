/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: joins source routes to the parent's messages and to the domain's review. */
#ifndef MPLSX_LDP_ROUTE_ENGINE_H
#define MPLSX_LDP_ROUTE_ENGINE_H

struct imsg;

void route_engine_start(void);
/* It ignores the kinds that are not its own. */
void route_engine_receive(const struct imsg *imsg);

#endif
