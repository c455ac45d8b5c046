/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The thread between the workers and the kernel, so that no worker waits for a system call. */
#ifndef MPLSX_DPDK_HOST_H
#define MPLSX_DPDK_HOST_H

#include "dataplane/dpdk/forwarder/model.h"

struct tap_counts {
	uint64_t to_kernel, from_kernel;
};

/* By port. */
extern struct tap_counts tap_counts[MAX_PORTS];

void host_start(void);
void host_stop(void);
/* Read this link's tap, until it is closed. */
void host_watch(const struct link *link);

#endif
