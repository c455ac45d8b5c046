/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: passes the configured source routes to lde. */
#ifndef MPLSX_LDP_ROUTE_NB_H
#define MPLSX_LDP_ROUTE_NB_H

void routes_send_settings(void);

#endif
