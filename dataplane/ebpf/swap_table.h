/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The array that repeats plain swaps for swap.bpf.h, first come, first served; see layout.h. */
#ifndef MPLSX_EBPF_SWAP_TABLE_H
#define MPLSX_EBPF_SWAP_TABLE_H

#include <stdbool.h>

#include "dataplane/tables.h"

int swap_table_open(void);
void swap_table_close(void);

/* Before the key's entry changes, so that a crash leaves nothing old behind. */
void swap_table_forget(const struct mplsx_key *key);
/* Is it a plain swap, and its place free? */
bool swap_table_would_take(const struct mplsx_key *key, const struct mplsx_entry *entry);
void swap_table_put(const struct mplsx_key *key, const struct mplsx_entry *entry);
bool swap_table_contradicts(const struct mplsx_key *key, const struct mplsx_entry *entry);

#endif
