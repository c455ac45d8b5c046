// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands under "interface". */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/interface_cli_clippy.c"

#define OWN_XPATH "%s" PORT_SUFFIX
#define VALUE_STR "The host part of the IPv4 address, plus 16\nLabel; those below 16 are reserved\n"

static const struct lyd_node *port_config(struct vty *vty)
{
	return model_find(vty->candidate_config->dnode, OWN_XPATH, VTY_CURR_XPATH);
}

static int edit_setting(struct vty *vty, bool no, const char *name, const char *value)
{
	return edit_line(vty, no, EDIT_LEAVES({ ".", value }), OWN_XPATH "/%s", VTY_CURR_XPATH,
			 name);
}

/* clang-format off */
DEFPY_YANG(interface_mpls_label_space, interface_mpls_label_space_cmd,
	   "[no] mpls label-space ![NAME$label_space]",
	   NO_STR MPLS_STR
	   "Look up the top label of arriving frames in a label space\n"
	   "Its name\n")
/* clang-format on */
{
	if (!no && (!edit_name_ok(vty, label_space) ||
		    !edit_target_ok(vty, label_space, tree_value(port_config(vty), "label-space"))))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_setting(vty, no, "label-space", label_space);
}

/* For a provisioned label of this neighbour, or with NULL our own. zebra finds other clashes. */
static bool context_label_ok(struct vty *vty, const char *neighbor, long label, const char *text)
{
	const struct lyd_node *port = port_config(vty);

	if (!edit_unreserved(vty, label))
		return false;
	if (edit_in_file(vty))
		return true;
	if (neighbor && edit_if_value(tree_child(port, "context-label"), text))
		return edit_refuse(vty, "Context label %s is taken: it is our own on this LAN",
				   text);

	tree_each (port, "upstream-neighbor", other) {
		const char *address = tree_key(other, "address");

		if (edit_if_value(tree_child(other, "context-label"), text) &&
		    !(neighbor && strmatch(neighbor, address)))
			return edit_refuse(vty, "Context label %s is taken: %s has it on this LAN",
					   text, address);
	}
	return true;
}

/* clang-format off */
DEFPY_YANG(interface_mpls_context_label, interface_mpls_context_label_cmd,
	   "[no] mpls context-label ![<auto$derived|(0-1048575)$label>]",
	   NO_STR MPLS_STR
	   "The context label that this router sends on this LAN\n"
	   VALUE_STR)
/* clang-format on */
{
	const char *value = derived ? "auto" : EDIT_NUMBER(label);

	if (!no && !derived && !context_label_ok(vty, NULL, label, value))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_setting(vty, no, "context-label", value);
}

static const char *neighbor_problem(const struct ipaddr *neighbor, bool derived)
{
	if (derived && !IS_IPADDR_V4(neighbor))
		return "a context label is derived only from an IPv4 address";
	return mplsx_root_problem(neighbor);
}

/* clang-format off */
DEFPY_YANG(interface_mpls_upstream_neighbor, interface_mpls_upstream_neighbor_cmd,
	   "[no] mpls upstream-neighbor <A.B.C.D|X:X::X:X>$address"
	   " ![context-label <auto$derived|(0-1048575)$label> label-space NAME$label_space]",
	   NO_STR MPLS_STR
	   "A router that sends upstream-assigned labels on this LAN\n"
	   ADDRESS_STR
	   "Its context label\n"
	   VALUE_STR
	   "The space that this selects\n"
	   "Its name\n")
/* clang-format on */
{
	const char *value = derived ? "auto" : EDIT_NUMBER(label);
	char text[IPADDR_STRING_SIZE];
	struct ipaddr neighbor = edit_address(address_str, text);
	const struct lyd_node *present =
		model_find(port_config(vty), "upstream-neighbor[address='%s']", text);

	if (!no &&
	    (!edit_address_ok(vty, "neighbour", text, neighbor_problem(&neighbor, derived)) ||
	     (!derived && !context_label_ok(vty, text, label, value)) ||
	     !edit_name_ok(vty, label_space) ||
	     !edit_target_ok(vty, label_space, tree_value(present, "label-space"))))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no,
			 EDIT_LEAVES({ "context-label", value }, { "label-space", label_space }),
			 OWN_XPATH "/upstream-neighbor[address='%s']", VTY_CURR_XPATH, text);
}

/* clang-format off */
DEFPY_YANG(interface_mpls_mac_label, interface_mpls_mac_label_cmd,
	   "[no] mpls multicast mac-label ![<zero$zero|(1-17)$position>]",
	   NO_STR MPLS_STR MULTICAST_STR
	   "Which label makes the destination MAC address\n"
	   "None: send to 01-00-5e-80-00-00\n"
	   "Its place from the top of the stack\n")
/* clang-format on */
{
	return edit_setting(vty, no, "mac-label", zero ? "zero" : EDIT_NUMBER(position));
}

/* clang-format off */
DEFPY_YANG(interface_mpls_flag, interface_mpls_flag_cmd,
	   "[no] mpls <boundary$boundary|upstream-labels>",
	   NO_STR MPLS_STR
	   "Drop arriving frames that hold a source label or a domain-wide one\n"
	   "Send only upstream-assigned labels on this point-to-point link\n")
/* clang-format on */
{
	return edit_line(vty, no, NULL, OWN_XPATH "/%s", VTY_CURR_XPATH,
			 boundary ? "boundary" : "upstream-labels");
}

void interface_cli_start(void)
{
	install_element(INTERFACE_NODE, &interface_mpls_label_space_cmd);
	install_element(INTERFACE_NODE, &interface_mpls_context_label_cmd);
	install_element(INTERFACE_NODE, &interface_mpls_upstream_neighbor_cmd);
	install_element(INTERFACE_NODE, &interface_mpls_mac_label_cmd);
	install_element(INTERFACE_NODE, &interface_mpls_flag_cmd);
}
