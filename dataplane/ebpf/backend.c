// SPDX-License-Identifier: GPL-2.0-or-later
/* The eBPF back end: opening and closing it, with privileges only where they are needed. */
#include <zebra.h>

#include <sys/utsname.h>

#include "lib/log.h"
#include "lib/privs.h"

#include "dataplane/ebpf/exceptions.h"
#include "dataplane/ebpf/loop.h"
#include "dataplane/ebpf/maps.h"
#include "dataplane/ebpf/object.h"
#include "dataplane/ebpf/ports.h"
#include "dataplane/ebpf/xmit.h"

#define OLDEST_MAJOR 6
#define OLDEST_MINOR 1

static struct zebra_privs_t *privs;

static bool kernel_will_do(char error[BACKEND_TEXT_SIZE])
{
	struct utsname system;
	unsigned long major, minor;
	char *rest;

	uname(&system);
	major = strtoul(system.release, &rest, 10);
	minor = *rest == '.' ? strtoul(rest + 1, NULL, 10) : 0;
	if (major > OLDEST_MAJOR || (major == OLDEST_MAJOR && minor >= OLDEST_MINOR))
		return true;
	snprintf(error, BACKEND_TEXT_SIZE, "the kernel is too old: Linux %d.%d is needed, not %s",
		 OLDEST_MAJOR, OLDEST_MINOR, system.release);
	return false;
}

static int explain(char error[BACKEND_TEXT_SIZE], const char *what, int result)
{
	snprintf(error, BACKEND_TEXT_SIZE, "cannot %s: %s%s", what, safe_strerror(-result),
		 result == -EPERM
			 ? "; zebra needs CAP_SYS_ADMIN, CAP_NET_ADMIN and CAP_NET_RAW on the host"
			 : "");
	return result;
}

/* The program whose maps we can go on with, or 0. */
static uint32_t find_predecessor(void)
{
	uint32_t program = loop_predecessor();
	uint32_t format = object_format_of(program);

	if (format == MPLSX_FORMAT_VERSION)
		return program;
	if (format) {
		zlog_warn(
			"MPLS forwarding state has format %u, and this release knows %d: discarding it",
			format, MPLSX_FORMAT_VERSION);
		ebpf_ports_strip();
		loop_remove();
	}
	return 0;
}

static void release(bool retain)
{
	xmit_close();
	exceptions_close();
	maps_close();
	if (!retain) {
		ebpf_ports_remove();
		loop_remove();
	}
	object_unload();
}

static int acquire(const struct backend_options *options, char error[BACKEND_TEXT_SIZE])
{
	uint32_t predecessor = find_predecessor();
	char what[64] = "open the slow path";
	int result;

	/* Left on ports if the loop device was deleted while no zebra ran. */
	if (!predecessor)
		ebpf_ports_strip();
	if (!predecessor && options->adopt_only)
		return -ENOENT;
	if (!kernel_will_do(error))
		return -ENOSYS;

	result = object_load(predecessor, options->slots);
	if (result) {
		/* Nobody would keep the old tables true. */
		ebpf_ports_strip();
		loop_remove();
		return explain(error, "load the eBPF programs", result);
	}

	result = maps_open() ?: exceptions_open(options);
	if (!result) {
		snprintf(what, sizeof(what), "set up the veth pair %s", loop_name());
		result = loop_set_up();
	}
	if (result) {
		release(false);
		return explain(error, what, result);
	}
	xmit_open(options);
	return 0;
}

static int ebpf_open(const struct backend_options *options, char error[BACKEND_TEXT_SIZE])
{
	int result = 0;

	privs = options->privs;
	loop_set_pathspace(options->pathspace);
	frr_with_privs (privs)
		result = acquire(options, error);
	return result;
}

static void ebpf_close(bool retain)
{
	frr_with_privs (privs)
		release(retain);
}

static void ebpf_mend(void)
{
	maps_quicken_source_lsps();
	frr_with_privs (privs) {
		if (!loop_is_sound()) {
			int result = loop_set_up();

			zlog_warn("MPLS forwarding needs %s as it made it; restoring it: %s",
				  loop_name(), safe_strerror(-result));
		}
	}
}

static void ebpf_write_port(uint32_t ifindex, const struct backend_port *port,
			    struct backend_port_status *status)
{
	frr_with_privs (privs)
		ebpf_port_write(ifindex, port, status);
}

static void ebpf_read_port(uint32_t ifindex, struct backend_port_status *status)
{
	frr_with_privs (privs)
		ebpf_port_read(ifindex, status);
}

const struct backend ebpf_backend = {
	.name = "ebpf",
	.open = ebpf_open,
	.close = ebpf_close,
	.mend = ebpf_mend,
	.slots = object_slots,
	.write_settings = maps_write_settings,
	.write_oam_rate = maps_write_oam_rate,
	.write_space = maps_write_space,
	.write_adjacency = maps_write_adjacency,
	.write_entry = maps_write_entry,
	.write_match = maps_write_match,
	.write_source = maps_write_source,
	.write_meter = maps_write_meter,
	.write_port = ebpf_write_port,
	.read_entry = maps_read_entry,
	.read_port = ebpf_read_port,
	.visit = maps_visit,
	.xdp_xmit = xmit_works,
	.read_counter = maps_read_counter,
	.clear_counter = maps_clear_counter,
	.read_source = maps_read_source,
	.clear_source = maps_clear_source,
	.visit_source_lsps = maps_visit_source_lsps,
	.delete_source_lsp = maps_delete_source_lsp,
	.read_drops = maps_read_drops,
	.count_drop = maps_count_drop,
	.clear_drops = maps_clear_drops,
	.inject = exceptions_inject,
};
