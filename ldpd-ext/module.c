// SPDX-License-Identifier: GPL-2.0-or-later
/* ldpd's ext module. The parent holds the commands, ldpe picks TLVs, and lde decides. */
#include <zebra.h>

#include "lib/libfrr.h"
#include "lib/module.h"
#include "ldpd/ldpd.h"

#include "ldpd-ext/domain/cli.h"
#include "ldpd-ext/domain/show.h"
#include "ldpd-ext/domain/zapi.h"
#include "ldpd-ext/engines.h"
#include "ldpd-ext/nb.h"
#include "ldpd-ext/route/cli.h"
#include "ldpd-ext/route/show.h"
#include "ldpd-ext/source/cli.h"
#include "ldpd-ext/source/show.h"

static int install_commands(struct event_loop *loop)
{
	ext_cli_start();
	ext_show_start();
	domain_cli_start();
	domain_show_start();
	route_cli_start();
	route_show_start();
	return 0;
}

static int children_started(void)
{
	ldp_module_share(THIS_MODULE);
	ext_nb_start();
	return 0;
}

static int load(void)
{
	switch (ldpd_process) {
	case PROC_MAIN:
		nb_module_register(&frr_mplsx_ldp_info);
		hook_register(frr_late_init, install_commands);
		hook_register(ldp_children_started, children_started);
		zapi_relay_start();
		break;
	case PROC_LDE_ENGINE:
		lde_ext_start();
		break;
	case PROC_LDP_ENGINE:
		ldpe_ext_start();
		break;
	}
	return 0;
}

FRR_MODULE_SETUP(.name = "ext", .version = MPLSX_VERSION,
		 .description = "LDP extensions: source labels, domain-wide labels", .init = load);
