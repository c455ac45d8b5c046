// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "rsvp-ext/cli/cli.h"
#include "rsvp-ext/cli/nb.h"

/* A line's keyword is the name of its node, but for these. */
static const char *keyword_of(const struct lyd_node *node)
{
	static const char *const keywords[][2] = {
		{ "enabled", "" },
		{ "signal-re-merge", "re-merge signal" },
		{ "fixed-filter", "style fixed-filter" },
	};

	for (size_t i = 0; i < array_size(keywords); i++)
		if (strmatch(node->schema->name, keywords[i][0]))
			return keywords[i][1];
	return node->schema->name;
}

static void write_word(struct vty *vty, const char *word)
{
	if (*word)
		vty_out(vty, " %s", word);
}

static void write_leaf(struct vty *vty, const char *start, const struct lyd_node *node)
{
	bool is_flag =
		((const struct lysc_node_leaf *)node->schema)->type->basetype == LY_TYPE_BOOL;

	if (is_flag && !yang_dnode_get_bool(node, NULL))
		return;
	vty_out(vty, "%s", start);
	write_word(vty, keyword_of(node));
	write_word(vty, is_flag ? "" : lyd_get_value(node));
	vty_out(vty, "\n");
}

void write_setting(struct vty *vty, const struct lyd_node *node, bool show_defaults)
{
	write_leaf(vty, "mpls rsvp", node);
}

void write_code_point(struct vty *vty, const struct lyd_node *node, bool show_defaults)
{
	write_leaf(vty, "mpls rsvp code-point", node);
}

void write_port_line(struct vty *vty, const struct lyd_node *node, bool show_defaults)
{
	write_leaf(vty, " mpls rsvp", node);
}

void write_hop(struct vty *vty, const struct lyd_node *node, bool show_defaults)
{
	vty_out(vty, "mpls rsvp path %s hop %s %s%s\n", child_text(lyd_parent(node), "name"),
		child_text(node, "index"), child_text(node, "address"),
		strmatch(child_text(node, "loose"), "true") ? " loose" : "");
}

void write_tunnel_line(struct vty *vty, const struct lyd_node *node, bool show_defaults)
{
	const struct lyd_node *tunnel = lyd_parent(node), *child;

	vty_out(vty, "mpls rsvp %s %s %s", tunnel->schema->name, child_text(tunnel, "name"),
		keyword_of(node));
	write_word(vty, lyd_get_value(node) ?: "");
	LY_LIST_FOR (lyd_child(node), child) {
		if (strmatch(child->schema->name, "path"))
			write_word(vty, "path");
		write_word(vty, lyd_get_value(child));
	}
	vty_out(vty, "\n");
}

static int write_config(struct vty *vty)
{
	const struct lyd_node *node = yang_dnode_get(running_config->dnode, RSVP_XPATH);

	if (node)
		nb_cli_show_dnode_cmds(vty, node, false);
	return 1;
}

void write_start(void)
{
	static struct cmd_node node = {
		.name = "mpls", .node = MPLS_NODE, .prompt = "", .config_write = write_config
	};

	install_node(&node);
}
