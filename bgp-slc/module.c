// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * bgpd's slc module: the Source Label Capability attribute. bgpd stores it among
 * the attributes that it does not know, so a path needs no memory of ours.
 */
#include <zebra.h>

#include "lib/libfrr.h"
#include "lib/module.h"

#include "bgpd/bgpd.h"
#include "bgpd/bgp_label.h"
#include "bgpd/bgp_mplsvpn.h"
#include "bgpd/bgp_table.h"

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

/* Labelled unicast shares the unicast table. */
static size_t local_labels(const struct prefix *fec, mpls_label_t labels[MAX_LOCAL_LABELS])
{
	struct bgp *bgp = bgp_get_default();
	struct bgp_dest *dest =
		bgp ? bgp_node_lookup(bgp->rib[family2afi(fec->family)][SAFI_UNICAST], fec) : NULL;
	size_t count = 0;

	if (!dest)
		return 0;
	if (bgp_dest_has_bgp_path_info_data(dest) && bgp_is_valid_label(&dest->local_label))
		labels[count++] = decode_label(&dest->local_label);
	bgp_dest_unlock_node(dest);
	return count;
}

static int start(struct event_loop *loop)
{
	static const struct zebra_link_callbacks callbacks = {
		.status_changed = status_changed,
		.replay = bindings_replay,
		.local_labels = local_labels,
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
