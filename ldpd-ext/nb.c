// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"

#include "frr-plugins/codepoints.h"
#include "ldpd-ext/cli.h"
#include "ldpd-ext/messages.h"
#include "ldpd-ext/nb.h"

static void send_settings(const struct source_settings *settings)
{
	struct ext_message message = { .kind = MESSAGE_SOURCE_SETTINGS, .settings = *settings };

	main_imsg_compose_both(IMSG_MODULE, &message, sizeof(message));
}

/* The container's apply_finish takes all its leaves at once. */
static int modify_later(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

static void source_label_finish(struct nb_cb_apply_finish_args *args)
{
	send_settings(&(struct source_settings){
		.enabled = yang_dnode_get_bool(args->dnode, "capability"),
		.types.capability = yang_dnode_get_uint16(args->dnode, "capability-tlv-type"),
		.types.binding = yang_dnode_get_uint16(args->dnode, "binding-tlv-type"),
	});
}

/* ldpd's own settings are not in the northbound layer, so "no mpls ldp" does not reach ours. */
static int follow_ldp(const struct ldpd_conf *conf)
{
	const struct lyd_node *ours = yang_dnode_get(running_config->dnode, LDP_XPATH);
	struct nb_context context = { .client = NB_CLIENT_CLI };
	struct nb_config *candidate;
	char error[BUFSIZ] = "";
	int result;

	if (CHECK_FLAG(conf->flags, F_LDPD_ENABLED) || !ours ||
	    yang_dnode_is_default_recursive(ours))
		return 0;

	candidate = nb_config_dup(running_config);
	nb_candidate_edit(candidate, nb_node_find(LDP_XPATH), NB_OP_DESTROY, LDP_XPATH, NULL, NULL);
	result = nb_candidate_commit(context, candidate, true, "no mpls ldp", NULL, error,
				     sizeof(error));
	if (result != NB_OK)
		zlog_warn("The settings of the ext module outlive \"mpls ldp\": %s %s",
			  nb_err_name(result), error);
	nb_config_free(candidate);
	return 0;
}

void ext_nb_start(void)
{
	send_settings(&(struct source_settings){
		.types = { MPLSX_LDP_TLV_SLC, MPLSX_LDP_TLV_SOURCE_BINDING } });
	hook_register(ldp_config_applied, follow_ldp);
}

/* clang-format off */
#define LEAF(name, write) \
	{ .xpath = SOURCE_LABEL_XPATH "/" name, .cbs = { .modify = modify_later, .cli_show = write } }

const struct frr_yang_module_info frr_mplsx_ldp_info = {
	.name = "frr-mplsx-ldp",
	.nodes = {
		{ .xpath = SOURCE_LABEL_XPATH, .cbs = { .apply_finish = source_label_finish } },
		LEAF("capability", ext_cli_write_capability),
		LEAF("capability-tlv-type", ext_cli_write_capability_type),
		LEAF("binding-tlv-type", ext_cli_write_binding_type),
		{ .xpath = NULL },
	},
};
/* clang-format on */
