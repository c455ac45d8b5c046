/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * LDP deletes the LSPs through a neighbour that it has lost, and has others only
 * when the IGP has converged. In between, those that are on a bypass stay, as stale.
 */
#ifndef MPLSX_BYPASS_HOLD_H
#define MPLSX_BYPASS_HOLD_H

#include "lib/mpls.h"

/* zebra deletes this LSP. Returns whether its entry stays. */
bool bypass_hold(mpls_label_t label);
void bypass_holds_finish(void);

#endif
