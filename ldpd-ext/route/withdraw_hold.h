/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * In lde: a FEC that loses a protected next hop stays advertised for a while. zebra
 * drops its route before the IGP has another, and the bypass needs the packets labelled.
 */
#ifndef MPLSX_LDP_ROUTE_WITHDRAW_HOLD_H
#define MPLSX_LDP_ROUTE_WITHDRAW_HOLD_H

void withdraw_holds_start(void);

#endif
