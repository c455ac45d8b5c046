// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/northbound_cli.h"

#include "bgpd/bgpd.h"

#include "bgp-slc/cli.h"
#include "bgp-slc/nb.h"
#include "frr-plugins/cli_edit.h"
#include "frr-plugins/model.h"

#include "bgp-slc/cli_clippy.c"

#define LINE	" bgp source-label-capability"
#define SLC_STR "Signal which egress routers process MPLS source labels\n"

/* Without a value, the leaf returns to its default. */
static void set_leaf(struct vty *vty, const char *leaf, const char *value)
{
	char path[XPATH_MAXLEN];

	snprintf(path, sizeof(path), "./%s", leaf);
	nb_cli_enqueue_change(vty, path, value ? NB_OP_MODIFY : NB_OP_DESTROY, value);
}

static bool has(struct vty *vty, const char *leaf, const char *value)
{
	return edit_if_value(edit_find(vty, SLC_XPATH "/%s", leaf), value);
}

/* matches is false for a "no" form that names a line which is not there. */
static int apply(struct vty *vty, bool matches)
{
	VTY_DECLVAR_CONTEXT(bgp, bgp);

	if (bgp->inst_type != BGP_INSTANCE_TYPE_DEFAULT) {
		vty_out(vty, "%% Set this in the default instance, which serves the VRFs too\n");
		return CMD_WARNING_CONFIG_FAILED;
	}
	return matches ? nb_cli_apply_changes(vty, SLC_XPATH) : edit_destroy(vty, NULL);
}

/* clang-format off */
DEFPY_YANG(slc_enable, slc_enable_cmd,
	   "[no] bgp source-label-capability [ebgp$ebgp]",
	   NO_STR BGP_STR SLC_STR
	   "Also to and from external neighbors\n")
/* clang-format on */
{
	set_leaf(vty, "enabled", no ? NULL : "true");
	set_leaf(vty, "ebgp", no || !ebgp ? NULL : "true");
	return apply(vty, !no || has(vty, ebgp ? "ebgp" : "enabled", "true"));
}

/* clang-format off */
DEFPY_YANG(slc_code, slc_code_cmd,
	   "[no] bgp source-label-capability attribute-code ![(1-255)$code]",
	   NO_STR BGP_STR SLC_STR
	   "Type code of the path attribute\n"
	   "One that is not assigned; 255 by default\n")
/* clang-format on */
{
	if (!no && !model_allows(SLC_XPATH "/attribute-code", code_str)) {
		vty_out(vty, "%% Attribute code %s is assigned to another attribute\n", code_str);
		return CMD_WARNING_CONFIG_FAILED;
	}
	set_leaf(vty, "attribute-code", no ? NULL : code_str);
	return apply(vty, !no || has(vty, "attribute-code", EDIT_NUMBER(code)));
}

/* clang-format off */
DEFPY_YANG(slc_empty_form, slc_empty_form_cmd,
	   "[no] bgp source-label-capability empty-form <send$send|trust>",
	   NO_STR BGP_STR SLC_STR
	   "The attribute without a value, which names no next hop\n"
	   "Send it in place of the full form\n"
	   "Believe it, though the next hop may have changed since\n")
/* clang-format on */
{
	const char *leaf = send ? "send-empty-form" : "trust-empty-form";

	set_leaf(vty, leaf, no ? NULL : "true");
	return apply(vty, !no || has(vty, leaf, "true"));
}

void cli_show_enabled(struct vty *vty, const struct lyd_node *dnode, bool show_defaults)
{
	if (yang_dnode_get_bool(dnode, NULL))
		vty_out(vty, LINE "%s\n", yang_dnode_get_bool(dnode, "../ebgp") ? " ebgp" : "");
}

void cli_show_code(struct vty *vty, const struct lyd_node *dnode, bool show_defaults)
{
	vty_out(vty, LINE " attribute-code %s\n", yang_dnode_get_string(dnode, NULL));
}

void cli_show_send_empty(struct vty *vty, const struct lyd_node *dnode, bool show_defaults)
{
	if (yang_dnode_get_bool(dnode, NULL))
		vty_out(vty, LINE " empty-form send\n");
}

void cli_show_trust_empty(struct vty *vty, const struct lyd_node *dnode, bool show_defaults)
{
	if (yang_dnode_get_bool(dnode, NULL))
		vty_out(vty, LINE " empty-form trust\n");
}

static int write_config(struct bgp *bgp, struct vty *vty)
{
	const struct lyd_node *dnode = yang_dnode_get(running_config->dnode, SLC_XPATH);

	if (dnode && bgp->inst_type == BGP_INSTANCE_TYPE_DEFAULT)
		nb_cli_show_dnode_cmds(vty, dnode, false);
	return 0;
}

void cli_start(void)
{
	install_element(BGP_NODE, &slc_enable_cmd);
	install_element(BGP_NODE, &slc_code_cmd);
	install_element(BGP_NODE, &slc_empty_form_cmd);
	hook_register(bgp_inst_config_write, write_config);
}
