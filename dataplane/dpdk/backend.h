/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What zebra needs of the DPDK back end beyond struct backend. */
#ifndef MPLSX_DPDK_BACKEND_H
#define MPLSX_DPDK_BACKEND_H

#include "dataplane/dpdk/channel.h"

/* Is this interface the tap of one of the forwarder's ports? */
bool dpdk_has_port(uint32_t ifindex);

#endif
