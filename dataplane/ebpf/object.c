// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/random.h>

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "lib/jhash.h"
#include "lib/log.h"

#include "dataplane/ebpf/object.h"
#include "dataplane/embedded_file.h"

#define MAX_MAPS_OF_PROGRAM 64

EMBEDDED_FILE(forwarder, "dataplane/ebpf/forwarder.bpf.o");

static const char *const map_names[MAP_COUNT] = {
	[MAP_IDENTITY] = EBPF_IDENTITY_MAP,   [MAP_CONFIG] = "mplsx_config",
	[MAP_LOW_PORTS] = "mplsx_low_ports",  [MAP_QUICK_COUNTERS] = "mplsx_quick",
	[MAP_SPACES] = "mplsx_spaces",	      [MAP_PORTS] = "mplsx_ports",
	[MAP_ADJACENCIES] = "mplsx_adjacent", [MAP_ENTRIES] = "mplsx_entries",
	[MAP_COUNTERS] = "mplsx_counters",    [MAP_DROPS] = "mplsx_drops",
	[MAP_PUNTS] = "mplsx_punts",	      [MAP_MATCHES] = "mplsx_matches",
	[MAP_SOURCES] = "mplsx_sources",      [MAP_SOURCE_LSPS] = "mplsx_by_lsp",
	[MAP_METERS] = "mplsx_meters",	      [MAP_SWAPS] = "mplsx_swaps",
	[MAP_OAM_RATE] = "mplsx_oam_rate",
};

static const char *const program_names[PROGRAM_COUNT] = {
	[PROGRAM_PORT_XDP] = "mplsx_port_xdp", [PROGRAM_PORT_IN] = "mplsx_port_in",
	[PROGRAM_PORT_OUT] = "mplsx_port_out", [PROGRAM_LOOP_XDP] = "mplsx_loop_xdp",
	[PROGRAM_LOOP_IN] = "mplsx_loop_in",   [PROGRAM_REFUSED] = "mplsx_refused",
};

static struct bpf_object *object;
static struct bpf_map *maps[MAP_COUNT];
static struct bpf_program *programs[PROGRAM_COUNT];
static int generic_program = -1;
static uint32_t pathspace_hash;

uint32_t object_set_pathspace(const char *pathspace)
{
	pathspace_hash = pathspace ? jhash(pathspace, strlen(pathspace), 0) : 0;
	return pathspace_hash;
}

int object_map(enum ebpf_map map)
{
	return bpf_map__fd(maps[map]);
}

/*
 * For a program that takes fragments, generic XDP may copy a frame and lose the
 * length of its Ethernet header, and no TC filter can then read or redirect it.
 * For any other program it makes the frame linear, which serves us as well.
 */
static int load_generic_program(void)
{
	const struct bpf_program *native = programs[PROGRAM_PORT_XDP];
	LIBBPF_OPTS(bpf_prog_load_opts, options, .expected_attach_type = BPF_XDP);
	int fd = bpf_prog_load(BPF_PROG_TYPE_XDP, bpf_program__name(native), "GPL",
			       bpf_program__insns(native), bpf_program__insn_cnt(native), &options);
	int result = fd < 0 ? fd : bpf_prog_bind_map(fd, object_map(MAP_IDENTITY), NULL);

	if (result && fd >= 0)
		close(fd);
	return result ?: fd;
}

int object_program(enum ebpf_program program)
{
	if (program == PROGRAM_PORT_GENERIC) {
		if (generic_program < 0)
			generic_program = load_generic_program();
		return generic_program;
	}
	return bpf_program__fd(programs[program]);
}

uint32_t object_program_id(enum ebpf_program program)
{
	struct bpf_prog_info info = {};
	uint32_t size = sizeof(info);

	return bpf_obj_get_info_by_fd(object_program(program), &info, &size) ? 0 : info.id;
}

uint32_t object_slots(void)
{
	return bpf_map__max_entries(maps[MAP_ENTRIES]);
}

int object_read_config(struct ebpf_config *config)
{
	return bpf_map_lookup_elem(object_map(MAP_CONFIG), &(uint32_t){ 0 }, config);
}

int object_write_config(const struct ebpf_config *config)
{
	return bpf_map_update_elem(object_map(MAP_CONFIG), &(uint32_t){ 0 }, config, BPF_ANY);
}

/* A descriptor for the map of this name that a loaded program uses, or a negative errno. */
static int map_of_program(uint32_t program_id, const char *name)
{
	uint32_t ids[MAX_MAPS_OF_PROGRAM] = {};
	struct bpf_prog_info program = { .nr_map_ids = array_size(ids), .map_ids = (uintptr_t)ids };
	uint32_t size = sizeof(program);
	int fd = bpf_prog_get_fd_by_id(program_id);
	int result;

	if (fd < 0)
		return fd;
	result = bpf_obj_get_info_by_fd(fd, &program, &size);
	close(fd);
	if (result)
		return result;

	for (size_t i = 0; i < MIN(program.nr_map_ids, array_size(ids)); i++) {
		struct bpf_map_info map = {};

		fd = bpf_map_get_fd_by_id(ids[i]);
		if (fd < 0)
			continue;
		size = sizeof(map);
		if (bpf_obj_get_info_by_fd(fd, &map, &size) == 0 && strmatch(map.name, name))
			return fd;
		close(fd);
	}
	return -ENOENT;
}

uint32_t object_format_of(uint32_t program_id)
{
	struct ebpf_identity identity = {};
	int fd = program_id ? map_of_program(program_id, EBPF_IDENTITY_MAP) : -1;

	if (fd < 0)
		return 0;
	bpf_map_lookup_elem(fd, &(uint32_t){ 0 }, &identity);
	close(fd);
	return identity.pathspace_hash == pathspace_hash ? identity.format_version : 0;
}

/* A map that the predecessor lacks starts empty. */
static int reuse_maps(uint32_t predecessor)
{
	struct bpf_map *map;

	bpf_object__for_each_map(map, object)
	{
		int fd = map_of_program(predecessor, bpf_map__name(map));
		int result;

		if (fd == -ENOENT)
			continue;
		if (fd < 0)
			return fd;
		result = bpf_map__reuse_fd(map, fd);
		close(fd);
		if (result)
			return result;
	}
	return 0;
}

static int fill_new_maps(void)
{
	struct ebpf_identity identity = { MPLSX_FORMAT_VERSION, pathspace_hash };
	struct ebpf_config config = {};

	if (getentropy(config.cookie, sizeof(config.cookie)) ||
	    getentropy(&config.hash_seed, sizeof(config.hash_seed)))
		return -errno;
	/* A locally administered unicast address. */
	config.cookie[0] = (config.cookie[0] & ~0x01) | 0x02;
	return object_write_config(&config)
		       ?: bpf_map_update_elem(object_map(MAP_IDENTITY), &(uint32_t){ 0 }, &identity,
					      BPF_ANY);
}

static int bind_maps(void)
{
	struct bpf_map *map;

	bpf_object__for_each_map(map, object)
	{
		int result =
			bpf_prog_bind_map(object_program(PROGRAM_LOOP_XDP), bpf_map__fd(map), NULL);

		if (result)
			return result;
	}
	/* By this map we know a program for ours. */
	for (int i = 0; i < PROGRAM_COUNT; i++) {
		int result = bpf_prog_bind_map(object_program(i), object_map(MAP_IDENTITY), NULL);

		if (result)
			return result;
	}
	return 0;
}

/* The caller tells the operator what failed, in one line; the detail is for debugging. */
PRINTFRR(2, 0)
static int log_libbpf(enum libbpf_print_level level, const char *format, va_list arguments)
{
	char text[512];

	if (level != LIBBPF_WARN)
		return 0;
	vsnprintf(text, sizeof(text), format, arguments);
	zlog_debug("%.*s", (int)strcspn(text, "\n"), text);
	return 0;
}

int object_load(uint32_t predecessor, uint32_t slots)
{
	LIBBPF_OPTS(bpf_object_open_opts, options, .object_name = "mplsx");
	int result;

	libbpf_set_print(log_libbpf);
	object = bpf_object__open_mem(forwarder_start, forwarder_end - forwarder_start, &options);
	if (!object)
		return -errno;
	for (int i = 0; i < MAP_COUNT; i++)
		maps[i] = bpf_object__find_map_by_name(object, map_names[i]);
	for (int i = 0; i < PROGRAM_COUNT; i++)
		programs[i] = bpf_object__find_program_by_name(object, program_names[i]);

	bpf_map__set_max_entries(maps[MAP_ENTRIES], slots);
	bpf_map__set_max_entries(maps[MAP_COUNTERS], slots);
	result = predecessor ? reuse_maps(predecessor) : 0;
	if (!result)
		result = bpf_object__load(object);
	if (!result && !predecessor)
		result = fill_new_maps();
	if (!result)
		result = bind_maps();
	if (result)
		object_unload();
	return result;
}

void object_unload(void)
{
	if (generic_program >= 0)
		close(generic_program);
	generic_program = -1;
	bpf_object__close(object);
	object = NULL;
}
