// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/northbound_cli.h"
#include "ldpd/ldpd.h"

#include "ldpd-ext/edit.h"
#include "ldpd-ext/source/cli.h"
#include "ldpd-ext/xpaths.h"

#include "ldpd-ext/source/cli_clippy.c"

static int set(struct vty *vty, const char *leaf, const char *value)
{
	nb_cli_enqueue_change(vty, leaf, NB_OP_MODIFY, value);
	return nb_cli_apply_changes(vty, NULL);
}

/* clang-format off */
DEFPY_YANG(source_label_capability, source_label_capability_cmd,
	   "[no] source-label-capability",
	   NO_STR
	   "Signal which LSPs can carry source labels, and who has which source label\n")
/* clang-format on */
{
	if (no)
		return remove_line(vty, SOURCE_LABEL_XPATH "/capability", "", "true");
	return set(vty, SOURCE_LABEL_XPATH "/capability", "true");
}

/* clang-format off */
DEFPY_YANG(source_label_tlv, source_label_tlv_cmd,
	   "[no] source-label-tlv <capability$capability|binding> ![(1-15871)$type]",
	   NO_STR
	   "The type of a source label TLV, which the whole domain must agree on\n"
	   "The Source Label Capability TLV\n"
	   "The TLV that names a router and its source label\n"
	   "Type, without the U and F bits\n")
/* clang-format on */
{
	const char *leaf = capability ? SOURCE_LABEL_XPATH "/capability-tlv-type"
				      : SOURCE_LABEL_XPATH "/binding-tlv-type";
	const char *value = EDIT_NUMBER(type);

	if (no)
		return remove_line(vty, leaf, "", value);
	if (!model_allows(leaf, value))
		return refuse(vty, "TLV type %s has another meaning in a Label Mapping", value);
	if (tlv_type_is_taken(vty, leaf, value))
		return refuse(vty, TLV_TYPE_TAKEN);
	return set(vty, leaf, value);
}

void ext_cli_write_capability(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " %ssource-label-capability\n", yang_dnode_get_bool(leaf, NULL) ? "" : "no ");
}

void ext_cli_write_capability_type(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " source-label-tlv capability %s\n", lyd_get_value(leaf));
}

void ext_cli_write_binding_type(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " source-label-tlv binding %s\n", lyd_get_value(leaf));
}

static int write_lines(struct vty *vty)
{
	const struct lyd_node *ours = yang_dnode_get(running_config->dnode, LDP_XPATH);

	if (ours)
		nb_cli_show_dnode_cmds(vty, ours, false);
	return 0;
}

void ext_cli_start(void)
{
	install_element(LDP_NODE, &source_label_capability_cmd);
	install_element(LDP_NODE, &source_label_tlv_cmd);
	hook_register(ldp_config_write_more, write_lines);
}
