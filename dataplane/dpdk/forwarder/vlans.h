/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's 802.1Q devices on our taps. Each is a port that shares its tap's device. */
#ifndef MPLSX_DPDK_VLANS_H
#define MPLSX_DPDK_VLANS_H

#include "dataplane/dpdk/item.h"

/* Make the model's VLANs those of the kernel. Returns whether one has come or gone. */
bool vlans_follow(void);
/* Attach their filters anew, some at each call. */
void vlans_mend(void);
/* From a cursor of 0 on. Returns false at the end. */
bool vlans_describe_next(uint32_t *cursor, struct item *item);

#endif
