/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A tap carries nothing but frames, so what else must cross it stands in for a source address. */
#ifndef MPLSX_DPDK_TAP_MARK_H
#define MPLSX_DPDK_TAP_MARK_H

#include "dataplane/packet.h"

/* It makes a group address, which is no station's. */
#define TAP_MARK_MAGIC mplsx_be16(0x0388)

struct tap_mark {
	wire16 magic;
	/* From the kernel, the route's imposition. To it, the interface that is to receive. */
	wire32 id;
} __attribute__((packed, aligned(2)));

/*
 * From the kernel, for an IPv6 packet that may be too big: Linux does not tell the
 * sender if the route leaves its VRF. This one stands in for the ethertype too.
 */
#define TAP_ORIGIN_MAGIC 0x07
#define TAP_ORIGIN_MAX	 0xffffff

struct tap_origin_mark {
	__u8 magic;
	/* With origin_low, the interface that it came in on, or the loopback. */
	__u8 origin_high;
	wire32 id;
	wire16 origin_low;
} __attribute__((packed, aligned(2)));

#endif
