/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The command line: ours, and after "--" that of DPDK's EAL. */
#ifndef MPLSX_DPDK_OPTIONS_H
#define MPLSX_DPDK_OPTIONS_H

#include <stdint.h>

struct options {
	const char *ports, *user, *pathspace;
	uint32_t slots, routes, buffers, frame_size, sleep;
	/* With the program's name first. */
	int eal_count;
	char **eal;
};

/* Ends the process if they make no sense. */
struct options options_read(int count, char **arguments);

#endif
