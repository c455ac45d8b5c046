/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: "show mpls source-route". */
#ifndef MPLSX_LDP_ROUTE_SHOW_H
#define MPLSX_LDP_ROUTE_SHOW_H

void route_show_start(void);

#endif
