// SPDX-License-Identifier: GPL-2.0-or-later
/* zebra's mplsctx module: its options, and the order in which its parts start and stop. */
#include <zebra.h>

#include "lib/libfrr.h"
#include "lib/module.h"
#include "lib/northbound.h"
#include "zebra/zebra_mpls.h"

#include "zebra-mplsctx/api.h"
#include "zebra-mplsctx/bypass.h"
#include "zebra-mplsctx/bypass_hold.h"
#include "zebra-mplsctx/claim.h"
#include "zebra-mplsctx/domain_range.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/linux_mpls.h"
#include "zebra-mplsctx/lsp.h"
#include "zebra-mplsctx/multicast.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/oam/oam.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/port_config.h"
#include "zebra-mplsctx/provider.h"
#include "zebra-mplsctx/route.h"
#include "zebra-mplsctx/route_resend.h"
#include "zebra-mplsctx/show.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/source_config.h"
#include "zebra-mplsctx/source_push.h"
#include "zebra-mplsctx/tunnel.h"

#define MAX_SLOTS (1U << 26)

/* zebra's -r option. */
extern int retain_mode;

static uint32_t slots = MPLSX_DEFAULT_SLOTS;

static bool wants_update(const struct zebra_dplane_ctx *ctx)
{
	const struct nexthop_group *nexthops = provider_nexthops(ctx);

	if (nexthops)
		return nexthops_have_labels(nexthops);
	return provider_is_lsp(ctx) || dplane_ctx_get_op(ctx) == DPLANE_OP_INTF_NETCONFIG;
}

static void take_update(struct zebra_dplane_ctx *ctx)
{
	if (provider_nexthops(ctx))
		route_update(ctx);
	else if (provider_is_lsp(ctx))
		lsp_update(ctx);
	else if (!linux_has_mpls())
		dplane_ctx_set_skip_kernel(ctx);
}

static void start(void)
{
	forwarding_start(slots);
	domain_range_adopt();
}

/* From here on zebra empties its tables, which is no reason to change ours. */
static int stop(void)
{
	provider_bypass(backend_carries || !linux_has_mpls());
	oam_finish();
	api_finish();
	claims_finish();
	domain_range_finish();
	bypass_holds_finish();
	lsps_finish();
	routes_finish();
	forwarding_stop(retain_mode);
	source_config_finish();
	source_push_finish();
	sources_finish();
	bypasses_finish();
	flows_finish();
	tunnels_finish();
	lans_finish();
	return 0;
}

/* Only now are the routes gone that would send packets without their labels. */
static void finish(void)
{
	forwarding_finish();
	entries_finish();
	port_configs_finish();
}

static int late_init(struct event_loop *loop)
{
	static const struct provider_handlers handlers = { start, finish, wants_update,
							   take_update };

	/* LSPs may be configured before "mpls forwarding" is, on a kernel without MPLS too. */
	zebra_mpls_turned_on();

	spaces_start();
	claims_start();
	domain_range_start();
	bypasses_start();
	ports_start();
	lsps_start();
	impositions_start();
	routes_start();
	port_configs_start();
	lans_start();
	tunnels_start();
	source_push_start();
	api_start();
	oam_start();
	show_start();
	show_dpdk_start();
	show_multicast_start();
	show_sources_start();
	provider_register(&handlers);
	return 0;
}

static bool read_options(const char *text)
{
	static const char name[] = "slots=";
	unsigned long number;
	char *end;

	if (strncmp(text, name, strlen(name)) != 0)
		return false;
	number = strtoul(text + strlen(name), &end, 10);
	slots = number;
	return !*end && number >= 1 && number <= MAX_SLOTS;
}

static int module_init(void)
{
	if (THIS_MODULE->load_args && !read_options(THIS_MODULE->load_args)) {
		fprintf(stderr, "mplsctx: the one option is slots=N, from 1 to %u\n", MAX_SLOTS);
		return -1;
	}
	nb_module_register(&frr_mplsx_info);
	hook_register(frr_late_init, late_init);
	hook_register(frr_early_fini, stop);
	return 0;
}

FRR_MODULE_SETUP(.name = "mplsctx", .version = MPLSX_VERSION,
		 .description = "MPLS label spaces and forwarding", .init = module_init);
