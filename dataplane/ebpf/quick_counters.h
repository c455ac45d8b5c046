/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The places in the array of quick counters, first come, first served; see layout.h. */
#ifndef MPLSX_EBPF_QUICK_COUNTERS_H
#define MPLSX_EBPF_QUICK_COUNTERS_H

#include "dataplane/tables.h"

void quick_counters_open(int cpus);
void quick_counters_close(void);

/* Take the key's place if it is free. */
void quick_counter_claim(const struct mplsx_key *key);
/* These do nothing unless the key has its place. */
void quick_counter_release(const struct mplsx_key *key);
void quick_counter_clear(const struct mplsx_key *key);
struct mplsx_counter quick_counter_add(const struct mplsx_key *key, struct mplsx_counter sum);

#endif
