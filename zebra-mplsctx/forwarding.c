// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/config_paths.h"
#include "lib/frrevent.h"
#include "lib/libfrr.h"
#include "lib/monotime.h"
#include "zebra/zebra_router.h"

#include "dataplane/dpdk/channel.h"
#include "frr-plugins/codepoints.h"
#include "zebra-mplsctx/adopt.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/ip_feed.h"
#include "zebra-mplsctx/linux_mpls.h"
#include "zebra-mplsctx/lsp.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/provider.h"
#include "zebra-mplsctx/route_resend.h"
#include "zebra-mplsctx/slow_path.h"
#include "zebra-mplsctx/source.h"

#define RECONNECT_MILLISECONDS 250
/* zebra waits for the answer of one that hangs, so it must not ask often. */
#define STALLED_MILLISECONDS 30000

static enum forwarding_status status;
static char error[BACKEND_TEXT_SIZE];
static uint32_t table_slots;

static const struct backend *const backends[] = { &ebpf_backend, &dpdk_backend };
/* NULL for Linux. */
static const struct backend *selected;
/* The open back end has lost its forwarder. */
static bool is_lost;
static struct mplsx_settings configured = {
	.icmp_per_second = 1000,
	.hold_time = DEFAULT_HOLD_TIME,
	.sources.indicator = MPLSX_SOURCE_LABEL_INDICATOR,
};
static uint32_t oam_per_second = 1000;

static struct event *apply_event;
static struct event *reconnect_timer;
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

static void ports_changed(void)
{
	ports_schedule_refresh(true);
	ip_feed_refresh();
}

static void apply(struct event *event);

static void schedule_apply(void)
{
	event_add_event(zrouter.master, apply, NULL, 0, &apply_event);
}

static void forwarder_lost(void)
{
	is_lost = true;
	schedule_apply();
}

/* Let go of the back end, which forwards on as it is until it is closed. */
static void detach_backend(bool retain)
{
	/* First, so that emptying the model writes nothing. */
	backend = NULL;
	is_lost = false;
	event_cancel(&hold_timer);
	ip_feed_close();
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

static int open_backend(const struct backend *wanted, bool adopt_only)
{
	struct backend_options options = {
		.loop = zrouter.master,
		.privs = &zserv_privs,
		.pathspace = pathspace(),
		.slots = table_slots,
		.adopt_only = adopt_only,
		.punted = slow_path_handle,
		.ports_changed = ports_changed,
		.settled = provider_resume,
		.lost = forwarder_lost,
	};
	int result = wanted->open(&options, error);

	if (result)
		return result;
	backend = wanted;
	result = slow_path_open() ?: adjacencies_open();
	if (result) {
		snprintf(error, sizeof(error), "cannot open a socket: %s", safe_strerror(-result));
		close_backend();
	} else if (backend == &dpdk_backend) {
		ip_feed_open();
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
	/* Another back end may be waiting for its turn. */
	schedule_apply();
}

/* Make before break: the old forwarder lets go only when the new one has everything. */
static void hand_over(enum forwarding_status new_status, void (*done)(void))
{
	static struct barrier barrier;

	set_status(new_status);
	lsps_resend();
	routes_resend();
	provider_barrier(&barrier, done);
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
	backend->write_oam_rate(oam_per_second);
	status_changed();
	if (hold_timer && hold_time_changed)
		start_hold_timer();
}

static const char *title(const struct backend *of)
{
	return of == &dpdk_backend ? "DPDK" : "eBPF";
}

static void fail(const char *earlier_error)
{
	if (status != FORWARDING_FAILED || !strmatch(error, earlier_error)) {
		set_status(FORWARDING_FAILED);
		zlog_err("MPLS forwarding by %s cannot start: %s", title(selected), error);
	}
	/* Its forwarder may start at any time. */
	if (selected == &dpdk_backend)
		event_add_timer_msec(zrouter.master, apply, NULL,
				     channel_status()->stalled ? STALLED_MILLISECONDS
							       : RECONNECT_MILLISECONDS,
				     &reconnect_timer);
}

static void turn_on(void)
{
	if (!backend) {
		char earlier_error[sizeof(error)];

		strlcpy(earlier_error, error, sizeof(earlier_error));
		if (open_backend(selected, false)) {
			fail(earlier_error);
			return;
		}
		spaces_write_all();
		sources_write_all();
		entries_install();
		matches_write_all();
	}
	write_settings();
	zlog_notice("MPLS forwarding is done by %s", title(backend));
	hand_over(FORWARDING_RUNNING, started);
}

static void apply(struct event *event)
{
	bool usable = selected && (!backend || (backend == selected && !is_lost));

	switch (status) {
	case FORWARDING_OFF:
	case FORWARDING_HELD:
	case FORWARDING_STOPPING:
		if (usable)
			turn_on();
		else if (status == FORWARDING_HELD && (selected || is_lost))
			hand_over(FORWARDING_STOPPING, stopped);
		break;
	case FORWARDING_RUNNING:
		if (usable && backend)
			write_settings();
		else
			hand_over(FORWARDING_STOPPING, stopped);
		break;
	case FORWARDING_FAILED:
		if (!selected)
			set_status(FORWARDING_OFF);
		else
			turn_on();
		break;
	}
}

void forwarding_select(const char *back_end)
{
	selected = NULL;
	for (size_t i = 0; i < array_size(backends); i++)
		if (strmatch(backends[i]->name, back_end))
			selected = backends[i];
	schedule_apply();
}

void forwarding_configure(const struct mplsx_settings *new_settings, uint32_t oam_rate)
{
	struct mplsx_settings kept = configured;

	oam_per_second = oam_rate;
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
	schedule_apply();
}

void forwarding_start(uint32_t slots)
{
	table_slots = slots;
	for (size_t i = 0; !backend && i < array_size(backends); i++) {
		int result = open_backend(backends[i], true);

		if (result && result != -ENOENT)
			zlog_warn("MPLS forwarding state cannot be adopted: %s", error);
	}
	if (!backend)
		return;
	set_status(FORWARDING_HELD);
	settings_in_force = adopt_all();
	adopted_at = monotime(NULL);
	start_hold_timer();
}

void forwarding_stop(bool retain)
{
	event_cancel(&apply_event);
	event_cancel(&reconnect_timer);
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
