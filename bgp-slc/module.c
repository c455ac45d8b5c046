// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bgpd's slc module: the Source Label Capability attribute. bgpd stores it among
 * the attributes that it does not know, so a path needs no memory of ours.
 */
#include <zebra.h>

#include "lib/libfrr.h"
#include "lib/module.h"

#include "bgp-slc/announce.h"
#include "bgp-slc/bindings.h"
#include "bgp-slc/cli.h"
#include "bgp-slc/nb.h"
#include "bgp-slc/receive.h"
#include "bgp-slc/settings.h"
#include "bgp-slc/show.h"
#include "frr-plugins/zebra_link.h"

static void status_changed(void)
{
	if (slc_settings.enabled)
		announce_again(false);
}

static int start(struct event_loop *loop)
{
	static const struct zebra_link_callbacks callbacks = {
		.status_changed = status_changed,
		.replay = bindings_replay,
	};

	announce_start();
	bindings_start();
	cli_start();
	nb_start();
	receive_start();
	show_start();
	zebra_link_start(loop, ZEBRA_ROUTE_BGP, &callbacks);
	return 0;
}

static int finish(void)
{
	bindings_finish();
	zebra_link_stop();
	return 0;
}

static int load(void)
{
	nb_module_register(&frr_mplsx_bgp_info);
	hook_register(frr_late_init, start);
	hook_register(frr_early_fini, finish);
	return 0;
}

FRR_MODULE_SETUP(.name = "slc", .version = MPLSX_VERSION,
		 .description = "BGP Source Label Capability attribute", .init = load);
