/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The loaded programs and maps. Every map is bound to the loop device's XDP
 * program: that pins them for as long as the device exists, in the network
 * namespace that they serve, with no file system to mount or to clean.
 */
#ifndef MPLSX_EBPF_OBJECT_H
#define MPLSX_EBPF_OBJECT_H

#include "dataplane/backend.h"
#include "dataplane/ebpf/layout.h"

enum ebpf_map {
	MAP_IDENTITY,
	MAP_CONFIG,
	MAP_SPACES,
	MAP_PORTS,
	MAP_LOW_PORTS,
	MAP_QUICK_COUNTERS,
	MAP_SWAPS,
	MAP_ADJACENCIES,
	MAP_ENTRIES,
	MAP_COUNTERS,
	MAP_MATCHES,
	MAP_SOURCES,
	MAP_SOURCE_LSPS,
	MAP_METERS,
	MAP_OAM_RATE,
	MAP_DROPS,
	MAP_PUNTS,
	MAP_COUNT,
};

enum ebpf_program {
	PROGRAM_PORT_XDP,
	PROGRAM_PORT_IN,
	PROGRAM_PORT_OUT,
	PROGRAM_LOOP_XDP,
	PROGRAM_LOOP_IN,
	PROGRAM_REFUSED,
	PROGRAM_COUNT,
	/* Not in the object file: PROGRAM_PORT_XDP for generic XDP, loaded at its first use. */
	PROGRAM_PORT_GENERIC,
};

/* Say whose programs count as ours; NULL is the default pathspace. Returns its hash. */
uint32_t object_set_pathspace(const char *pathspace);

/* Load the programs: on the maps of the program with this id, or on new ones if it is 0. */
int object_load(uint32_t predecessor, uint32_t slots);
void object_unload(void);

int object_map(enum ebpf_map map);
int object_program(enum ebpf_program program);
uint32_t object_program_id(enum ebpf_program program);
uint32_t object_slots(void);

/* The format version of a program that this pathspace loaded at any time, else 0. */
uint32_t object_format_of(uint32_t program_id);

int object_read_config(struct ebpf_config *config);
int object_write_config(const struct ebpf_config *config);

#endif
