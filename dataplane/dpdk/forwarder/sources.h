/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Counters by source label, and by source label and LSP. */
#ifndef MPLSX_DPDK_SOURCES_H
#define MPLSX_DPDK_SOURCES_H

#include "dataplane/dpdk/forwarder/worker.h"

void sources_start(void);
/* By a worker. */
void sources_count(const struct mplsx_source_lsp *key, uint32_t bytes);

int sources_set(uint32_t label, bool present);
/* Returns false if the label has no counter. */
bool sources_read(uint32_t label, struct mplsx_counter *counter);
void sources_clear(uint32_t label);
/* These two go from a cursor of 0 on, and return false at the end. */
bool sources_next(uint32_t *cursor, uint32_t *label);
bool source_lsps_next(uint32_t *cursor, struct mplsx_source_lsp *key,
		      struct mplsx_counter *counter);
void source_lsps_remove(const struct mplsx_source_lsp *key);
void sources_reset(void);

#endif
