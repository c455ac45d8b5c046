// SPDX-License-Identifier: GPL-2.0-or-later
/* rsvpd: RSVP-TE for FRR. engine/lsp.h is the place to start reading. */
#include <zebra.h>

#include "lib/filter.h"
#include "lib/libfrr.h"
#include "lib/plist.h"
#include "lib/sigevent.h"
#include "lib/version.h"
#include "lib/vrf.h"

#include "rsvp-ext/cli/cli.h"
#include "rsvp-ext/cli/nb.h"
#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/admission.h"
#include "rsvp-ext/engine/assignment.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/forwarding.h"
#include "rsvp-ext/engine/receive.h"
#include "rsvp-ext/engine/reconcile.h"
#include "rsvp-ext/head/paths.h"
#include "rsvp-ext/head/tunnel.h"
#include "rsvp-ext/system/labels.h"

DEFINE_MGROUP(RSVPD, "rsvpd");

/* Changes come in bursts, and a review looks at every LSP. */
#define REVIEW_DELAY_MSEC 20

static zebra_capabilities_t capabilities[] = { ZCAP_NET_RAW, ZCAP_NET_ADMIN };

struct zebra_privs_t privileges = {
	.user = FRR_USER,
	.group = FRR_GROUP,
#ifdef VTY_GROUP
	.vty_group = VTY_GROUP,
#endif
	.caps_p = capabilities,
	.cap_num_p = array_size(capabilities),
};

struct event_loop *loop;
struct settings settings;
struct counters counters;

static struct timer review_timer;
static bool zebra_is_new;

static void review(struct timer *timer)
{
	struct lsp *lsp;

	ports_prepare_carriers(zebra_is_new);
	if (zebra_is_new) {
		zebra_generation++;
		assignments_replay();
	}
	zebra_is_new = false;
	neighbors_review();
	each_lsp (lsp)
		lsp_retry(lsp);
	tunnels_review();
}

void review_everything(void)
{
	if (!review_timer.due)
		timer_set(&review_timer, now_msec() + REVIEW_DELAY_MSEC, review);
}

void replay_everything(void)
{
	zebra_is_new = true;
	/* Before any LSP speaks of what zebra has not been told. */
	timer_stop(&review_timer);
	review(NULL);
}

size_t incoming_labels(const struct session_id *session, const struct sender *sender,
		       uint32_t *labels, size_t room)
{
	const struct lsp *lsp = lsp_find(session, sender);
	const struct upstream *upstream;
	size_t count = 0;

	if (!lsp)
		return 0;
	frr_each (upstreams_const, &lsp->upstreams, upstream)
		if (upstream->label != MPLS_INVALID_LABEL && count < room)
			labels[count++] = upstream->label;
	return count;
}

static void terminate(void)
{
	zlog_notice("Terminating on signal");
	frr_early_fini();
	tunnels_finish();
	lsps_finish();
	socket_close();

	explicit_paths_finish();
	neighbors_finish();
	igp_finish();
	labels_finish();
	forwarder_finish();
	ports_finish();
	zapi_finish();
	timers_finish();
	sessions_fini(&sessions);
	access_list_reset();
	prefix_list_reset();
	vrf_terminate();
	frr_fini();
	exit(0);
}

static void ignore_hangup(void)
{
	zlog_info("SIGHUP is ignored: use frr-reload.py");
}

static struct frr_signal_t signals[] = {
	{ .signal = SIGHUP, .handler = ignore_hangup },
	{ .signal = SIGUSR1, .handler = zlog_rotate },
	{ .signal = SIGINT, .handler = terminate },
	{ .signal = SIGTERM, .handler = terminate },
};

static const struct port_handlers port_handlers = {
	.made = admission_start,
	.configured = admission_enforce,
	.lost = neighbors_lose_port,
};

static void zebra_connected(void)
{
	forwarder_subscribe();
	igp_replay();
	replay_everything();
}

static bool is_in_our_subnet(in_addr_t gateway)
{
	return port_towards(gateway) != NULL;
}

static const struct zapi_handlers zapi_handlers = {
	.connected = zebra_connected,
	.addresses_changed = ports_refresh,
	.route_changed = igp_update,
	.opaque_message = forwarder_read_status,
	.is_in_our_subnet = is_in_our_subnet,
};

static const struct frr_yang_module_info *const models[] = {
	&frr_filter_info,
	&frr_interface_info,
	&frr_vrf_info,
	&frr_mplsx_rsvp_info,
};

/* libfrr finds these by name. */
#pragma GCC visibility push(default)
FRR_DAEMON_INFO(rsvpd, RSVP, .vty_port = RSVP_VTY_PORT,
		.proghelp = "RSVP-TE, of frr-mplsx " MPLSX_VERSION ".", .signals = signals,
		.n_signals = array_size(signals), .privs = &privileges, .yang_modules = models,
		.n_yang_modules = array_size(models));
#pragma GCC visibility pop

int main(int argc, char **argv)
{
	static const struct option no_options[] = { {} };
	int option;

	frr_preinit(&rsvpd_di, argc, argv);
	frr_opt_add("", no_options, "");
	while ((option = frr_getopt(argc, argv, NULL)) != EOF)
		if (option)
			frr_help_exit(1);

	loop = frr_init();
	vrf_init(NULL, NULL, NULL, NULL);
	access_list_init();
	prefix_list_init();
	reconcile_start();
	nb_start();
	cli_start();
	ports_start(&port_handlers);
	igp_start(leaf_route_changed);
	socket_open(receive);
	zapi_start(&zapi_handlers);

	frr_config_fork();
	frr_run(loop);
	return 0;
}
