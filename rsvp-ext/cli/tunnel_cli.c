// SPDX-License-Identifier: GPL-2.0-or-later
/* The lines of tunnels, trees and explicit paths. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/cli_edit.h"
#include "rsvp-ext/cli/cli.h"
#include "rsvp-ext/cli/nb.h"

#include "rsvp-ext/cli/tunnel_cli_clippy.c"

#define TUNNEL_STR "A point-to-point LSP that starts here\n"
#define TREE_STR   "A point-to-multipoint LSP that starts here\n"
#define PATH_STR   "An explicit route\n"
#define NAME_STR   "Its name\n"

/* A line is one child of an entry in the list `tunnel`, `p2mp` or `path`. */
struct line {
	const char *list, *name;
	/* Its XPath below the entry. */
	char node[128];
};

static bool allows(struct vty *vty, const char *list, const char *leaf, const char *value)
{
	char path[XPATH_MAXLEN];

	snprintf(path, sizeof(path), RSVP_XPATH "/%s/%s", list, leaf);
	return !value || value_is_allowed(vty, path, value);
}

static int apply(struct vty *vty, const struct line *line)
{
	return nb_cli_apply_changes(vty, RSVP_XPATH "/%s[name='%s']", line->list, line->name);
}

static void enqueue(struct vty *vty, const struct line *line, const char *below,
		    enum nb_operation operation, const char *value)
{
	char path[XPATH_MAXLEN];

	snprintf(path, sizeof(path), "./%s%s", line->node, below);
	nb_cli_enqueue_change(vty, path, operation, value);
}

static const struct lyd_node *find_entry(struct vty *vty, const struct line *line)
{
	return edit_find(vty, RSVP_XPATH "/%s[name='%s']", line->list, line->name);
}

static const struct lyd_node *find(struct vty *vty, const struct line *line, const char *below)
{
	return edit_find(vty, RSVP_XPATH "/%s[name='%s']/%s%s", line->list, line->name, line->node,
			 below);
}

/* Whether that part of the line is configured with this value, or no value was typed. */
static bool has(struct vty *vty, const struct line *line, const char *below, const char *value)
{
	return !value || edit_if_value(find(vty, line, below), value);
}

/* The entry goes with its last line. */
static int remove_line(struct vty *vty, const struct line *line, bool matches)
{
	const struct lyd_node *node = matches ? find(vty, line, "") : NULL;

	if (node && lyd_child_no_keys(lyd_parent(node)) == node && !node->next)
		node = lyd_parent(node);
	return edit_destroy(vty, node);
}

/* For a line that is one node: a leaf with this value, or without one an item. */
static int edit(struct vty *vty, const struct line *line, bool remove, const char *value)
{
	if (!allows(vty, line->list, "name", line->name))
		return CMD_WARNING_CONFIG_FAILED;
	if (remove)
		return remove_line(vty, line, has(vty, line, "", value));
	if (!allows(vty, line->list, line->node, value))
		return CMD_WARNING_CONFIG_FAILED;
	enqueue(vty, line, "", value ? NB_OP_MODIFY : NB_OP_CREATE, value);
	return apply(vty, line);
}

/* clang-format off */
DEFPY_YANG(no_entry, no_entry_cmd,
	   "no mpls rsvp <tunnel|p2mp|path>$list NAME$name",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR TREE_STR PATH_STR NAME_STR)
/* clang-format on */
{
	if (!allows(vty, list, "name", name))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_destroy(vty, find_entry(vty, &(struct line){ list, name }));
}

/* clang-format off */
DEFPY_YANG(path_hop, path_hop_cmd,
	   "[no] mpls rsvp path NAME$name hop (1-255)$number ![A.B.C.D$address [loose$loose]]",
	   NO_STR MPLS_RSVP_STR PATH_STR NAME_STR
	   "A router on the way\n"
	   "Its place in the order\n"
	   "Its address, on the link from the hop before unless it is loose\n"
	   "The IGP finds the way to it\n")
/* clang-format on */
{
	struct line line = { "path", name };

	snprintf(line.node, sizeof(line.node), "hop[index='%ld']", number);
	if (!allows(vty, "path", "name", name))
		return CMD_WARNING_CONFIG_FAILED;
	if (no)
		return remove_line(vty, &line,
				   has(vty, &line, "/address", address_str) &&
					   (!loose || has(vty, &line, "/loose", "true")));
	if (!allows(vty, "path", "hop/address", address_str))
		return CMD_WARNING_CONFIG_FAILED;
	enqueue(vty, &line, "/address", NB_OP_MODIFY, address_str);
	enqueue(vty, &line, "/loose", NB_OP_MODIFY, loose ? "true" : "false");
	return apply(vty, &line);
}

/* clang-format off */
DEFPY_YANG(tunnel_to, tunnel_to_cmd,
	   "[no] mpls rsvp tunnel NAME$name to ![A.B.C.D$address]",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR NAME_STR
	   "Where it ends\n"
	   "An address of the tail\n")
/* clang-format on */
{
	return edit(vty, &(struct line){ "tunnel", name, "to" }, no, address_str);
}

/* clang-format off */
DEFPY_YANG(tunnel_path, tunnel_path_cmd,
	   "[no] mpls rsvp tunnel NAME$name path ![PATH$path]",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR NAME_STR
	   "Follow an explicit route, not the IGP\n" NAME_STR)
/* clang-format on */
{
	return edit(vty, &(struct line){ "tunnel", name, "path" }, no, path);
}

/* clang-format off */
DEFPY_YANG(tunnel_style, tunnel_style_cmd,
	   "[no] mpls rsvp tunnel NAME$name style fixed-filter",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR NAME_STR
	   "Reservation style; shared explicit by default\n"
	   "Its old and its new LSP do not share bandwidth\n")
/* clang-format on */
{
	return edit(vty, &(struct line){ "tunnel", name, "fixed-filter" }, no, NULL);
}

/* clang-format off */
DEFPY_YANG(tunnel_steer, tunnel_steer_cmd,
	   "[no] mpls rsvp tunnel NAME$name steer A.B.C.D/M$prefix",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR NAME_STR
	   "Route traffic into it while it is up\n"
	   "Destination\n")
/* clang-format on */
{
	struct line line = { "tunnel", name };
	struct prefix_ipv4 network = *prefix;

	apply_mask_ipv4(&network);
	snprintfrr(line.node, sizeof(line.node), "steer[.='%pFX']", &network);
	return edit(vty, &line, no, NULL);
}

/* Left to the model, one leaf too many would take the other lines of its file with it. */
static bool has_room_for_leaf(struct vty *vty, const struct line *line)
{
	const struct lysc_node *list =
		lys_find_path(ly_native_ctx, NULL, RSVP_XPATH "/p2mp/leaf", false);
	uint32_t count = 0, limit = ((const struct lysc_node_list *)list)->max;
	const struct lyd_node *tree = find_entry(vty, line), *child;

	if (!tree || find(vty, line, ""))
		return true;
	LY_LIST_FOR (lyd_child(tree), child)
		count += child->schema == list;
	if (count >= limit)
		vty_out(vty, "%% A tree has at most %u leaves\n", limit);
	return count < limit;
}

/* clang-format off */
DEFPY_YANG(tree_leaf, tree_leaf_cmd,
	   "[no] mpls rsvp p2mp NAME$name leaf A.B.C.D$address [path PATH$path]",
	   NO_STR MPLS_RSVP_STR TREE_STR NAME_STR
	   "A router that it reaches\n"
	   "An address of the leaf\n"
	   "Follow an explicit route, not the IGP\n" NAME_STR)
/* clang-format on */
{
	struct line line = { "p2mp", name };

	if (!allows(vty, "p2mp", "name", name) ||
	    !allows(vty, "p2mp", "leaf/address", address_str) ||
	    !allows(vty, "p2mp", "leaf/path", path))
		return CMD_WARNING_CONFIG_FAILED;
	snprintfrr(line.node, sizeof(line.node), "leaf[address='%pI4']", &address);
	if (no)
		return remove_line(vty, &line, has(vty, &line, "/path", path));
	if (!has_room_for_leaf(vty, &line))
		return CMD_WARNING_CONFIG_FAILED;
	enqueue(vty, &line, "", NB_OP_CREATE, NULL);
	enqueue(vty, &line, "/path", path ? NB_OP_MODIFY : NB_OP_DESTROY, path);
	return apply(vty, &line);
}

/* clang-format off */
DEFPY_YANG(tree_steer, tree_steer_cmd,
	   "[no] mpls rsvp p2mp NAME$name steer A.B.C.D$source A.B.C.D$group",
	   NO_STR MPLS_RSVP_STR TREE_STR NAME_STR
	   "Send a multicast flow into it\n"
	   "Source\n"
	   "Group\n")
/* clang-format on */
{
	struct line line = { "p2mp", name };

	if (!allows(vty, "p2mp", "steer/source", source_str) ||
	    !allows(vty, "p2mp", "steer/group", group_str))
		return CMD_WARNING_CONFIG_FAILED;
	snprintfrr(line.node, sizeof(line.node), "steer[source='%pI4'][group='%pI4']", &source,
		   &group);
	return edit(vty, &line, no, NULL);
}

/* clang-format off */
DEFPY_YANG(tree_over, tree_over_cmd,
	   "[no] mpls rsvp p2mp NAME$name over ![OUTER$outer]",
	   NO_STR MPLS_RSVP_STR TREE_STR NAME_STR
	   "Carry it in another tree, under an upstream-assigned label\n" NAME_STR)
/* clang-format on */
{
	if (!no && strmatch(name, outer)) {
		vty_out(vty, "%% A tree cannot run inside itself\n");
		return CMD_WARNING_CONFIG_FAILED;
	}
	return edit(vty, &(struct line){ "p2mp", name, "over" }, no, outer);
}

/* clang-format off */
DEFPY_YANG(any_bandwidth, any_bandwidth_cmd,
	   "[no] mpls rsvp <tunnel|p2mp>$list NAME$name bandwidth ![(0-4294967295)$kbps]",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR TREE_STR NAME_STR
	   "What it reserves on each link\n"
	   "kbit/s\n")
/* clang-format on */
{
	return edit(vty, &(struct line){ list, name, "bandwidth" }, no, EDIT_NUMBER(kbps));
}

/* clang-format off */
DEFPY_YANG(any_priority, any_priority_cmd,
	   "[no] mpls rsvp <tunnel|p2mp>$list NAME$name priority ![(0-7)$setup (0-7)$hold]",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR TREE_STR NAME_STR
	   "Which LSP gets bandwidth that is short; 0 is the best\n"
	   "Setup priority, for taking it; 7 by default\n"
	   "Holding priority, for keeping it; 7 by default\n")
/* clang-format on */
{
	struct line line = { list, name, "priority" };

	if (!allows(vty, list, "name", name))
		return CMD_WARNING_CONFIG_FAILED;
	if (no)
		return remove_line(vty, &line,
				   has(vty, &line, "/setup", EDIT_NUMBER(setup)) &&
					   has(vty, &line, "/hold", EDIT_NUMBER(hold)));
	if (setup < hold) {
		vty_out(vty,
			"%% The setup priority must not be better than the holding priority\n");
		return CMD_WARNING_CONFIG_FAILED;
	}
	enqueue(vty, &line, "/setup", NB_OP_MODIFY, setup_str);
	enqueue(vty, &line, "/hold", NB_OP_MODIFY, hold_str);
	return apply(vty, &line);
}

/* clang-format off */
DEFPY_YANG(any_id, any_id_cmd,
	   "[no] mpls rsvp <tunnel|p2mp>$list NAME$name id ![(1-65535)$id]",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR TREE_STR NAME_STR
	   "The tunnel id of its session\n"
	   "Derived from the name by default\n")
/* clang-format on */
{
	return edit(vty, &(struct line){ list, name, "id" }, no, EDIT_NUMBER(id));
}

/* clang-format off */
DEFPY_YANG(any_shutdown, any_shutdown_cmd,
	   "[no] mpls rsvp <tunnel|p2mp>$list NAME$name shutdown",
	   NO_STR MPLS_RSVP_STR TUNNEL_STR TREE_STR NAME_STR
	   "Keep it down\n")
/* clang-format on */
{
	return edit(vty, &(struct line){ list, name, "shutdown" }, no, NULL);
}

void tunnel_cli_start(void)
{
	install_element(CONFIG_NODE, &no_entry_cmd);
	install_element(CONFIG_NODE, &path_hop_cmd);
	install_element(CONFIG_NODE, &tunnel_to_cmd);
	install_element(CONFIG_NODE, &tunnel_path_cmd);
	install_element(CONFIG_NODE, &tunnel_style_cmd);
	install_element(CONFIG_NODE, &tunnel_steer_cmd);
	install_element(CONFIG_NODE, &tree_leaf_cmd);
	install_element(CONFIG_NODE, &tree_steer_cmd);
	install_element(CONFIG_NODE, &tree_over_cmd);
	install_element(CONFIG_NODE, &any_bandwidth_cmd);
	install_element(CONFIG_NODE, &any_priority_cmd);
	install_element(CONFIG_NODE, &any_id_cmd);
	install_element(CONFIG_NODE, &any_shutdown_cmd);
}
