// SPDX-License-Identifier: GPL-2.0-or-later
/* mgmtd's mplsctx module: the configuration commands of zebra's. */
#include <zebra.h>

#include "lib/libfrr.h"
#include "lib/module.h"

#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/query.h"

static int start(struct event_loop *loop)
{
	query_start(loop);
	forwarding_cli_start();
	interface_cli_start();
	multicast_cli_start();
	oam_cli_start();
	source_cli_start();
	space_cli_start();
	tunnel_cli_start();
	return 0;
}

static int finish(void)
{
	query_finish();
	return 0;
}

static int load(void)
{
	nb_module_register(&frr_mplsx_cli_info);
	hook_register(frr_late_init, start);
	hook_register(frr_early_fini, finish);
	return 0;
}

FRR_MODULE_SETUP(.name = "mplsctx", .version = MPLSX_VERSION,
		 .description = "Commands for MPLS label spaces and forwarding", .init = load);
