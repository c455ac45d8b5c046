// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/config_paths.h"
#include "lib/frrevent.h"
#include "lib/libfrr.h"
#include "lib/monotime.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/codepoints.h"
#include "zebra-mplsctx/adopt.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/linux_mpls.h"
#include "zebra-mplsctx/lsp.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/provider.h"
#include "zebra-mplsctx/route.h"
#include "zebra-mplsctx/slow_path.h"
#include "zebra-mplsctx/source.h"

static enum forwarding_status status;
static char error[BACKEND_TEXT_SIZE];
static uint32_t table_slots;

static bool ebpf_selected;
static struct mplsx_settings configured = {
	.icmp_per_second = 1000,
	.hold_time = 120,
	.sources.indicator = MPLSX_SOURCE_LABEL_INDICATOR,
};

static struct event *apply_event;
static struct event *hold_timer;
static time_t adopted_at;

/* Between forwarding_stop() and forwarding_finish(). */
static const struct backend *left_open;
static bool left_to_forward;

enum forwarding_status forwarding_status(void)
{
	return status;
}

const char *forwarding_status_name(void)
{
	static const char *const names[] = {
		[FORWARDING_OFF] = "off",	  [FORWARDING_HELD] = "held",
		[FORWARDING_RUNNING] = "running", [FORWARDING_STOPPING] = "stopping",
		[FORWARDING_FAILED] = "failed",
	};

	return names[status];
}

const char *forwarding_error(void)
{
	return status == FORWARDING_FAILED ? error : NULL;
}

static void set_status(enum forwarding_status new_status)
{
	status = new_status;
	backend_carries = status == FORWARDING_HELD || status == FORWARDING_RUNNING;
	status_changed();
}

/* libfrr tells it only as the last part of the run directory. */
static const char *pathspace(void)
{
	const char *suffix = frr_runstatedir + strlen(FRR_RUNSTATE_PATH);

	return *suffix == '/' ? suffix + 1 : NULL;
}

static void xdp_xmit_changed(void)
{
	ports_schedule_refresh(true);
}

/* Let go of the back end, which forwards on as it is until it is closed. */
static void detach_backend(bool retain)
{
	/* First, so that emptying the model writes nothing. */
	backend = NULL;
	event_cancel(&hold_timer);
	slow_path_close();
	impositions_forget();
	matches_close();
	entries_uninstall();
	ports_forget(retain);
	adjacencies_close();
}

static void close_backend(void)
{
	const struct backend *closing = backend;

	detach_backend(false);
	closing->close(false);
}

static int open_backend(bool adopt_only)
{
	struct backend_options options = {
		.loop = zrouter.master,
		.privs = &zserv_privs,
		.pathspace = pathspace(),
		.slots = table_slots,
		.adopt_only = adopt_only,
		.punted = slow_path_handle,
		.xdp_xmit_changed = xdp_xmit_changed,
	};
	int result = ebpf_backend.open(&options, error);

	if (result)
		return result;
	backend = &ebpf_backend;
	result = slow_path_open() ?: adjacencies_open();
	if (result) {
		snprintf(error, sizeof(error), "cannot open a socket: %s", safe_strerror(-result));
		close_backend();
	}
	return result;
}

static void started(void)
{
	adjacencies_configured();
	ports_allow_receiving();
	linux_labels_evict();
}

static void stopped(void)
{
	close_backend();
	set_status(FORWARDING_OFF);
	/* Back onto their next hop objects. */
	routes_resend();
	zlog_notice("MPLS forwarding is left to Linux");
}

/* Make before break: the old forwarder lets go only when the new one has everything. */
static void hand_over(enum forwarding_status new_status, void (*done)(void))
{
	set_status(new_status);
	lsps_resend();
	routes_resend();
	provider_barrier(done);
}

static void hold_time_over(struct event *event)
{
	/* Without -K, zebra sweeps before its old routes are in its tables, and so keeps them. */
	if (!zrouter.graceful_restart)
		zebra_router_sweep_route();
	if (status == FORWARDING_HELD)
		hand_over(FORWARDING_STOPPING, stopped);
	else
		adopt_sweep();
}

static void start_hold_timer(void)
{
	event_cancel(&hold_timer);
	event_add_timer(zrouter.master, hold_time_over, NULL,
			MAX(adopted_at + (time_t)settings_in_force.hold_time - monotime(NULL), 0),
			&hold_timer);
}

static void write_settings(void)
{
	bool hold_time_changed = settings_in_force.hold_time != configured.hold_time;

	settings_in_force = configured;
	backend->write_settings(&settings_in_force);
	status_changed();
	if (hold_timer && hold_time_changed)
		start_hold_timer();
}

static void turn_on(void)
{
	if (!backend) {
		if (open_backend(false)) {
			set_status(FORWARDING_FAILED);
			zlog_err("MPLS forwarding by eBPF cannot start: %s", error);
			return;
		}
		spaces_write_all();
		sources_write_all();
		entries_install();
		matches_write_all();
	}
	write_settings();
	zlog_notice("MPLS forwarding is done by eBPF");
	hand_over(FORWARDING_RUNNING, started);
}

static void apply(struct event *event)
{
	switch (status) {
	case FORWARDING_OFF:
	case FORWARDING_HELD:
	case FORWARDING_STOPPING:
		if (ebpf_selected)
			turn_on();
		break;
	case FORWARDING_RUNNING:
		if (ebpf_selected)
			write_settings();
		else
			hand_over(FORWARDING_STOPPING, stopped);
		break;
	case FORWARDING_FAILED:
		if (!ebpf_selected)
			set_status(FORWARDING_OFF);
		break;
	}
}

void forwarding_select(bool ebpf)
{
	ebpf_selected = ebpf;
	event_add_event(zrouter.master, apply, NULL, 0, &apply_event);
}

void forwarding_configure(const struct mplsx_settings *new_settings)
{
	struct mplsx_settings kept = configured;

	configured = *new_settings;
	configured.domain_wide = kept.domain_wide;
	forwarding_configure_sources(&kept.sources);
}

void forwarding_configure_domain_wide(struct mplsx_label_range range)
{
	configured.domain_wide = range;
	/* Adopted settings stay as they are in all else. */
	settings_in_force.domain_wide = range;
	if (backend)
		backend->write_settings(&settings_in_force);
}

void forwarding_configure_sources(const struct mplsx_source_settings *new_settings)
{
	configured.sources = *new_settings;
	event_add_event(zrouter.master, apply, NULL, 0, &apply_event);
}

void forwarding_start(uint32_t slots)
{
	int result;

	table_slots = slots;
	result = open_backend(true);
	if (result) {
		if (result != -ENOENT)
			zlog_warn("MPLS forwarding state cannot be adopted: %s", error);
		return;
	}
	set_status(FORWARDING_HELD);
	settings_in_force = adopt_all();
	adopted_at = monotime(NULL);
	start_hold_timer();
}

void forwarding_stop(bool retain)
{
	event_cancel(&apply_event);
	left_open = backend;
	left_to_forward = retain && backend_carries;
	if (backend)
		detach_backend(left_to_forward);
	set_status(FORWARDING_OFF);
}

void forwarding_finish(void)
{
	if (left_open)
		left_open->close(left_to_forward);
}
