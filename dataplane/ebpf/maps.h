/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The forwarding tables and counters in their maps: struct backend's calls of these names. */
#ifndef MPLSX_EBPF_MAPS_H
#define MPLSX_EBPF_MAPS_H

#include "dataplane/backend.h"

int maps_open(void);
void maps_close(void);

int maps_write_settings(const struct mplsx_settings *settings);
int maps_write_oam_rate(uint32_t per_second);
int maps_write_space(uint32_t id, const char *name);
int maps_write_adjacency(uint32_t id, const struct mplsx_adjacency *value);
int maps_write_entry(const struct mplsx_key *key, const struct mplsx_entry *value);
/* The flags are those of an update. */
int maps_write_port(uint32_t ifindex, const struct mplsx_port *value, uint64_t flags);
int maps_write_match(const struct mplsx_match_key *key, const struct mplsx_match *value);
int maps_write_source(uint32_t label, bool present);
int maps_write_meter(const struct mplsx_meter_key *key, const uint64_t *start);
int maps_read_entry(const struct mplsx_key *key, struct mplsx_entry *value);
void maps_visit(const struct backend_visitor *visitor, void *arg);

struct mplsx_counter maps_read_counter(const struct mplsx_key *key);
void maps_clear_counter(const struct mplsx_key *key);
struct mplsx_counter maps_read_source(uint32_t label);
void maps_clear_source(uint32_t label);
void maps_visit_source_lsps(source_lsp_visitor *visit, void *arg);
/* Packets make these rows, so they get their quick counters later: some at each call. */
void maps_quicken_source_lsps(void);
void maps_delete_source_lsp(const struct mplsx_source_lsp *key);
uint64_t maps_read_drops(enum mplsx_drop drop);
void maps_count_drop(enum mplsx_drop drop);
void maps_clear_drops(void);

#endif
