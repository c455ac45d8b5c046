/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The back end's counters; zero while none runs. */
#ifndef MPLSX_COUNTERS_H
#define MPLSX_COUNTERS_H

#include "zebra-mplsctx/entry.h"

struct mplsx_counter counters_entry(const struct entry *entry);
uint64_t counters_drop(enum mplsx_drop drop);
const char *drop_name(enum mplsx_drop drop);
void counters_clear(void);

#endif
