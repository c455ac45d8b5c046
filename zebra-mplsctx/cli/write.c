// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration as lines. frr-reload.py compares them as text with those of a file. */
#include <zebra.h>

#include "lib/vty.h"

#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/yang_tree.h"

static void write_back_end(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	if (!strmatch(lyd_get_value(leaf), "linux"))
		vty_out(vty, "mpls forwarding %s\n", lyd_get_value(leaf));
}

static void write_hold_time(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls forwarding hold-time %s\n", lyd_get_value(leaf));
}

static void write_icmp_rate_limit(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls icmp rate-limit %s\n", lyd_get_value(leaf));
}

static void write_pipe_model(struct vty *vty, const struct lyd_node *pipe_model, bool defaults)
{
	const struct lyd_node *ttl = tree_child(pipe_model, "ttl");

	vty_out(vty, "mpls ttl-model pipe");
	/* Even a typed 255, or each reload would remove the line and add it again. */
	if (ttl && (defaults || !CHECK_FLAG(ttl->flags, LYD_DEFAULT)))
		vty_out(vty, " ttl %s", lyd_get_value(ttl));
	vty_out(vty, "\n");
}

static void write_root(struct vty *vty, const struct lyd_node *root, bool defaults)
{
	vty_out(vty, "mpls label-space %s root %s\n", tree_key(lyd_parent(root), "name"),
		lyd_get_value(root));
}

static void start_entry_line(struct vty *vty, const struct lyd_node *action, const char *keyword)
{
	const struct lyd_node *entry = lyd_parent(action);
	const char *space = tree_entry_space(entry);

	vty_out(vty, "mpls");
	if (space)
		vty_out(vty, " label-space %s", space);
	vty_out(vty, " %s %s", keyword, tree_key(entry, "label"));
}

static void write_next_hop(struct vty *vty, const struct lyd_node *hop, bool defaults)
{
	const char *ifname = tree_key(hop, "interface");
	const char *labels = tree_value(hop, "out-labels");

	start_entry_line(vty, hop, "lsp");
	vty_out(vty, " via %s", tree_key(hop, "address"));
	if (*ifname)
		vty_out(vty, " interface %s", ifname);
	/* A candidate that is being edited by XPath may lack them. */
	if (labels)
		vty_out(vty, " out-label %s", labels);
	vty_out(vty, "\n");
}

static void write_lookup(struct vty *vty, const struct lyd_node *lookup, bool defaults)
{
	const char *vrf = tree_value(lookup, "vrf");

	start_entry_line(vty, lookup, "lsp");
	vty_out(vty, " lookup%s%s\n", vrf ? " vrf " : "", vrf ? vrf : "");
}

static void write_context(struct vty *vty, const struct lyd_node *context, bool defaults)
{
	start_entry_line(vty, context, "context-label");
	vty_out(vty, " label-space %s\n", lyd_get_value(context));
}

static void write_port_space(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " mpls label-space %s\n", lyd_get_value(leaf));
}

/* clang-format off */
#define LINE(path, writer) { .xpath = path, .cbs.cli_show = writer }

const struct frr_yang_module_info frr_mplsx_cli_info = {
	.name = "frr-mplsx",
	.ignore_cfg_cbs = true,
	.nodes = {
		LINE(FORWARDING_XPATH "/back-end", write_back_end),
		LINE(FORWARDING_XPATH "/hold-time", write_hold_time),
		LINE(FORWARDING_XPATH "/icmp-rate-limit", write_icmp_rate_limit),
		LINE(FORWARDING_XPATH "/pipe-model", write_pipe_model),
		LINE(PLATFORM_XPATH "/entry/context", write_context),
		LINE(SPACE_XPATH "/root", write_root),
		LINE(SPACE_XPATH "/entry/next-hop", write_next_hop),
		LINE(SPACE_XPATH "/entry/lookup", write_lookup),
		LINE(SPACE_XPATH "/entry/context", write_context),
		LINE(PORT_SPACE_XPATH, write_port_space),
		{ .xpath = NULL },
	},
};
/* clang-format on */
