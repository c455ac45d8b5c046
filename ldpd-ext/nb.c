// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"

#include "frr-plugins/codepoints.h"
#include "ldpd-ext/domain/cli.h"
#include "ldpd-ext/domain/nb.h"
#include "ldpd-ext/messages.h"
#include "ldpd-ext/nb.h"
#include "ldpd-ext/route/cli.h"
#include "ldpd-ext/route/nb.h"
#include "ldpd-ext/route/path.h"
#include "ldpd-ext/source/cli.h"
#include "ldpd-ext/xpaths.h"

/* The lines of a file come in quick succession, and each would send everything. */
#define SEND_MSEC 10

static struct event *send_timer;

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

static void send_domain(struct event *event)
{
	enum message_kind end = MESSAGE_DOMAIN_END;

	domain_send_settings();
	routes_send_settings();
	main_imsg_compose_lde(IMSG_MODULE, 0, &end, sizeof(end));
}

static int domain_changed(enum nb_event event)
{
	if (event == NB_EV_APPLY)
		event_add_timer_msec(master, send_domain, NULL, SEND_MSEC, &send_timer);
	return NB_OK;
}

static int domain_create(struct nb_cb_create_args *args)
{
	return domain_changed(args->event);
}

static int domain_modify(struct nb_cb_modify_args *args)
{
	return domain_changed(args->event);
}

static int domain_destroy(struct nb_cb_destroy_args *args)
{
	return domain_changed(args->event);
}

static int path_modify(struct nb_cb_modify_args *args)
{
	struct hop_path path;
	const char *problem = path_parse(lyd_get_value(args->dnode), &path);

	if (!problem)
		return domain_changed(args->event);
	strlcpy(args->errmsg, problem, args->errmsg_len);
	return NB_ERR_VALIDATION;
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
	send_domain(NULL);
	hook_register(ldp_config_applied, follow_ldp);
}

/* clang-format off */
#define LEAF(name, write) \
	{ .xpath = SOURCE_LABEL_XPATH "/" name, .cbs = { .modify = modify_later, .cli_show = write } }
#define ENTRY(path, write) \
	{ .xpath = path, .cbs = { .create = domain_create, .destroy = domain_destroy, .cli_show = write } }
#define VALUE(path, write) \
	{ .xpath = path, .cbs = { .modify = domain_modify, .cli_show = write } }
#define OPTION(path, change, write) \
	{ .xpath = path, .cbs = { .modify = change, .destroy = domain_destroy, .cli_show = write } }
#define CODE_POINT(name) VALUE(DOMAIN_XPATH "/code-points/" name, domain_cli_write_code_point)

const struct frr_yang_module_info frr_mplsx_ldp_info = {
	.name = "frr-mplsx-ldp",
	.nodes = {
		{ .xpath = SOURCE_LABEL_XPATH, .cbs = { .apply_finish = source_label_finish } },
		LEAF("capability", ext_cli_write_capability),
		LEAF("capability-tlv-type", ext_cli_write_capability_type),
		LEAF("binding-tlv-type", ext_cli_write_binding_type),
		ENTRY(DOMAIN_XPATH "/range", domain_cli_write_range),
		VALUE(DOMAIN_XPATH "/range/low", NULL),
		VALUE(DOMAIN_XPATH "/range/high", NULL),
		VALUE(DOMAIN_XPATH "/php", domain_cli_write_php),
		ENTRY(DOMAIN_XPATH "/own", domain_cli_write_own),
		OPTION(DOMAIN_XPATH "/own/label", domain_modify, NULL),
		CODE_POINT("capability"),
		CODE_POINT("claim-tlv"),
		CODE_POINT("holdings-tlv"),
		CODE_POINT("fec-element"),
		CODE_POINT("conflict-status"),
		ENTRY(ROUTES_XPATH "/route", NULL),
		OPTION(ROUTES_XPATH "/route/path", path_modify, route_cli_write_path),
		OPTION(ROUTES_XPATH "/route/standby", path_modify, route_cli_write_path),
		ENTRY(ROUTES_XPATH "/route/unchecked", route_cli_write_unchecked),
		ENTRY(ROUTES_XPATH "/steer", route_cli_write_steer),
		VALUE(ROUTES_XPATH "/steer/route", NULL),
		ENTRY(ROUTES_XPATH "/protect", route_cli_write_protect),
		VALUE(ROUTES_XPATH "/protect/route", NULL),
		{ .xpath = NULL },
	},
};
/* clang-format on */
