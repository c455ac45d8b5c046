/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The earliest signs that a neighbour is out of reach: its port's carrier, and BFD. */
#ifndef MPLSX_LIVENESS_H
#define MPLSX_LIVENESS_H

#include "lib/if.h"
#include "lib/ipaddr.h"

/*
 * Asks the kernel. Its own message comes only after it has deleted the port's
 * next hops, which takes longer the more there are.
 */
bool liveness_has_carrier(const struct interface *ifp);
bool liveness_bfd_is_down(const struct ipaddr *neighbor, ifindex_t ifindex);

void liveness_start(void (*bfd_changed)(const struct ipaddr *neighbor));
void liveness_finish(void);

#endif
