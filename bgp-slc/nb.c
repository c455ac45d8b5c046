// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "bgpd/bgpd.h"

#include "bgp-slc/announce.h"
#include "bgp-slc/bindings.h"
#include "bgp-slc/cli.h"
#include "bgp-slc/nb.h"
#include "bgp-slc/receive.h"
#include "bgp-slc/settings.h"

struct slc_settings slc_settings;

/* The leaves take effect together, in apply(). */
static int modify(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

static void apply(struct nb_cb_apply_finish_args *args)
{
	struct slc_settings next = {};

	if (yang_dnode_get_bool(args->dnode, "enabled"))
		next = (struct slc_settings){
			.enabled = true,
			.ebgp = yang_dnode_get_bool(args->dnode, "ebgp"),
			.send_empty = yang_dnode_get_bool(args->dnode, "send-empty-form"),
			.trust_empty = yang_dnode_get_bool(args->dnode, "trust-empty-form"),
			.code = yang_dnode_get_uint8(args->dnode, "attribute-code"),
		};
	if (memcmp(&next, &slc_settings, sizeof(next)) == 0)
		return;

	slc_settings = next;
	announce_again(true);
	receive_install_again();
	bindings_review();
}

/* `router bgp` is not in the northbound layer, so its removal does not take our lines along. */
static int instance_deleted(struct bgp *bgp)
{
	struct nb_context context = { .client = NB_CLIENT_CLI };
	struct nb_config *candidate;
	char error[BUFSIZ] = "";
	int result;

	if (bgp->inst_type != BGP_INSTANCE_TYPE_DEFAULT || bm->terminating)
		return 0;

	candidate = nb_config_dup(running_config);
	nb_candidate_edit(candidate, nb_node_find(SLC_XPATH), NB_OP_DESTROY, SLC_XPATH, NULL, NULL);
	result = nb_candidate_commit(context, candidate, true, NULL, NULL, error, sizeof(error));
	nb_config_free(candidate);

	if (result == NB_OK)
		nb_config_replace(vty_shared_candidate_config, running_config, true);
	else if (result != NB_ERR_NO_CHANGES)
		zlog_err("cannot remove bgp source-label-capability: %s", error);
	return 0;
}

void nb_start(void)
{
	hook_register(bgp_inst_delete, instance_deleted);
}

/* clang-format off */
#define LEAF(name, show) \
	{ .xpath = SLC_XPATH "/" name, .cbs = { .modify = modify, .cli_show = show } }

const struct frr_yang_module_info frr_mplsx_bgp_info = {
	.name = "frr-mplsx-bgp",
	.nodes = {
		{ .xpath = SLC_XPATH, .cbs = { .apply_finish = apply } },
		LEAF("enabled", cli_show_enabled),
		LEAF("ebgp", NULL),
		LEAF("attribute-code", cli_show_code),
		LEAF("send-empty-form", cli_show_send_empty),
		LEAF("trust-empty-form", cli_show_trust_empty),
		{ .xpath = NULL },
	},
};
/* clang-format on */
