// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that define label spaces and select them. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "frr-plugins/stack.h"
#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/space_cli_clippy.c"

#define NAMED_XPATH SPACE_XPATH "[name='%s']"
#define ENTRY_XPATH NAMED_XPATH "/entry[label='%ld']"

/* clang-format off */
DEFPY_YANG(no_mpls_label_space, no_mpls_label_space_cmd,
	   "no mpls label-space NAME$label_space [lsp (0-1048575)$label]",
	   NO_STR MPLS_STR SPACE_STR LSP_STR)
/* clang-format on */
{
	const struct lyd_node *entry;

	if (!edit_name_ok(vty, label_space))
		return CMD_WARNING_CONFIG_FAILED;
	if (!label_str)
		return edit_remove(vty, rules_space(edit_config(vty), label_space));

	entry = rules_entry(edit_config(vty), label_space, label);
	return edit_remove(vty, tree_child(entry, "context") ? NULL : entry);
}

static bool root_ok(struct vty *vty, const char *space, const struct ipaddr *root, const char *text)
{
	const char *problem = mplsx_root_problem(root);
	const char *holder;

	if (problem)
		return edit_refuse(vty, "Bad root %s: %s", text, problem);
	holder = rules_root_holder(edit_config(vty), text);
	return !holder || strmatch(holder, space) ||
	       edit_refuse(vty, "Root %s is taken: label space %s has it", text, holder);
}

/* clang-format off */
DEFPY_YANG(mpls_label_space_root, mpls_label_space_root_cmd,
	   "[no] mpls label-space NAME$label_space root ![<A.B.C.D|X:X::X:X>$address]",
	   NO_STR MPLS_STR SPACE_STR
	   "The router whose space this is\n"
	   ADDRESS_STR)
/* clang-format on */
{
	char text[IPADDR_STRING_SIZE];
	struct ipaddr root = {};

	if (!edit_name_ok(vty, label_space))
		return CMD_WARNING_CONFIG_FAILED;
	if (address_str)
		root = edit_address(address_str, text);

	if (no) {
		const struct lyd_node *space = rules_space(edit_config(vty), label_space);

		return edit_remove(
			vty, edit_if_value(tree_child(space, "root"), address_str ? text : NULL));
	}

	if (!root_ok(vty, label_space, &root, text))
		return CMD_WARNING_CONFIG_FAILED;
	nb_cli_enqueue_change(vty, "./root", NB_OP_MODIFY, text);
	return nb_cli_apply_changes(vty, NAMED_XPATH, label_space);
}

static bool room_for_next_hop(struct vty *vty, const struct lyd_node *entry)
{
	unsigned int count = 0;

	tree_each (entry, "next-hop", hop)
		count++;
	return count < MPLSX_MAX_PATHS ||
	       edit_refuse(vty, "Too many next hops: a label has up to %u", MPLSX_MAX_PATHS);
}

/* clang-format off */
DEFPY_YANG(mpls_label_space_via, mpls_label_space_via_cmd,
	   "[no] mpls label-space NAME$label_space lsp (0-1048575)$label"
	   " via <A.B.C.D|X:X::X:X>$address [interface IFNAME$ifname]"
	   " ![out-label <LABELS$labels|implicit-null$pop>]",
	   NO_STR MPLS_STR SPACE_STR LSP_STR
	   "Send to a next hop\n"
	   ADDRESS_STR
	   "The interface that leads to it\n"
	   "Interface name\n"
	   "What replaces the label\n"
	   STACK_STR)
/* clang-format on */
{
	const char *typed_stack = pop ? "implicit-null" : labels;
	char text[IPADDR_STRING_SIZE], stack[MPLSX_STACK_TEXT_SIZE];
	struct ipaddr gateway = edit_address(address_str, text);
	const struct lyd_node *entry, *hop;

	if (!edit_name_ok(vty, label_space) || !edit_device_ok(vty, ifname) ||
	    (typed_stack && !edit_stack_ok(vty, typed_stack, stack)))
		return CMD_WARNING_CONFIG_FAILED;

	entry = rules_entry(edit_config(vty), label_space, label);
	hop = rules_next_hop(entry, text, ifname ? ifname : "");
	if (no) {
		if (!edit_if_value(tree_child(hop, "out-labels"), typed_stack ? stack : NULL))
			hop = NULL;
		return edit_remove(vty, hop);
	}

	if (!edit_address_ok(vty, "next hop", text, mplsx_next_hop_problem(&gateway, ifname)) ||
	    (!hop && !room_for_next_hop(vty, entry)) ||
	    !edit_label_ok(vty, label_space, label, "via"))
		return CMD_WARNING_CONFIG_FAILED;
	nb_cli_enqueue_change(vty, "./out-labels", NB_OP_MODIFY, stack);
	return nb_cli_apply_changes(vty, ENTRY_XPATH "/next-hop[address='%s'][interface='%s']",
				    label_space, label, text, ifname ? ifname : "");
}

/* clang-format off */
DEFPY_YANG(mpls_label_space_lookup, mpls_label_space_lookup_cmd,
	   "[no] mpls label-space NAME$label_space lsp (0-1048575)$label lookup [vrf NAME$vrf]",
	   NO_STR MPLS_STR SPACE_STR LSP_STR
	   "Pop the label, and route the IP packet\n"
	   "Route it in a VRF\n"
	   "VRF name\n")
/* clang-format on */
{
	if (!edit_name_ok(vty, label_space) || !edit_device_ok(vty, vrf))
		return CMD_WARNING_CONFIG_FAILED;

	if (no) {
		const struct lyd_node *entry = rules_entry(edit_config(vty), label_space, label);
		const struct lyd_node *lookup = tree_child(entry, "lookup");
		const char *present = tree_value(lookup, "vrf");

		return edit_remove(vty, strmatch(present ? present : "", vrf ? vrf : "") ? lookup
											 : NULL);
	}

	if (!edit_label_ok(vty, label_space, label, "lookup"))
		return CMD_WARNING_CONFIG_FAILED;
	nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	nb_cli_enqueue_change(vty, "./vrf", vrf ? NB_OP_MODIFY : NB_OP_DESTROY, vrf);
	return nb_cli_apply_changes(vty, ENTRY_XPATH "/lookup", label_space, label);
}

/* clang-format off */
DEFPY_YANG(mpls_context_label, mpls_context_label_cmd,
	   "[no] mpls [label-space NAME$label_space] context-label (0-1048575)$label"
	   " ![label-space NAME$target_space]",
	   NO_STR MPLS_STR SPACE_STR
	   CONTEXT_LABEL_STR
	   LABEL_STR
	   "The space that it selects\n"
	   "Its name\n")
/* clang-format on */
{
	const struct lyd_node *context;

	if ((label_space && !edit_name_ok(vty, label_space)) ||
	    (target_space && !edit_name_ok(vty, target_space)))
		return CMD_WARNING_CONFIG_FAILED;

	context = tree_child(rules_entry(edit_config(vty), label_space, label), "context");
	if (no)
		return edit_remove(vty, edit_if_value(context, target_space));

	if (!edit_label_ok(vty, label_space, label, "context-label") ||
	    !edit_no_loop(vty, label_space, target_space) ||
	    !edit_target_ok(vty, target_space, lyd_get_value(context)))
		return CMD_WARNING_CONFIG_FAILED;
	nb_cli_enqueue_change(vty, "./context", NB_OP_MODIFY, target_space);
	if (label_space)
		return nb_cli_apply_changes(vty, ENTRY_XPATH, label_space, label);
	return nb_cli_apply_changes(vty, PLATFORM_XPATH "/entry[label='%ld']", label);
}

static void complete_space(vector names, struct cmd_token *token)
{
	tree_each (rules_config(running_config->dnode), "label-space", space)
		vector_set(names, XSTRDUP(MTYPE_COMPLETION, tree_key(space, "name")));
}

/* vtysh asks every daemon, so these also serve zebra's commands that use the same names. */
static const struct cmd_variable_handler completions[] = {
	{ .varname = "label_space", .completions = complete_space },
	{ .varname = "target_space", .completions = complete_space },
	{ .completions = NULL },
};

void space_cli_start(void)
{
	cmd_variable_handler_register(completions);

	install_element(CONFIG_NODE, &no_mpls_label_space_cmd);
	install_element(CONFIG_NODE, &mpls_label_space_root_cmd);
	install_element(CONFIG_NODE, &mpls_label_space_via_cmd);
	install_element(CONFIG_NODE, &mpls_label_space_lookup_cmd);
	install_element(CONFIG_NODE, &mpls_context_label_cmd);
}
