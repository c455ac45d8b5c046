/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The memory that traffic.c shares with its XDP programs. */
#ifndef MPLSX_BENCH_TRAFFIC_H
#define MPLSX_BENCH_TRAFFIC_H

#include <linux/types.h>

#define FRAME_WORDS 8
#define CACHE_LINE  64
/* Frames made from each that the packet socket sends: what a veth is sure to queue. */
#define COPIES 240

struct frame {
	__u64 words[FRAME_WORDS];
};

struct traffic {
	struct frame expected;
	__u32 multiply;
	/* Away from what the generator's core reads. */
	__u64 correct __attribute__((aligned(CACHE_LINE)));
	__u64 wrong;
};

#endif
