/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What zebra's requests do. */
#ifndef MPLSX_DPDK_REQUESTS_H
#define MPLSX_DPDK_REQUESTS_H

#include "dataplane/dpdk/item.h"

/* When it returns, the workers see all of the request's changes. */
void request_serve(const Dpdk__Request *request, struct draft *reply);
/* Empty all that requests have filled. The memory is free after rcu_reclaim(). */
void tables_reset(void);

#endif
