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

static void write_oam_rate_limit(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls oam rate-limit %s\n", lyd_get_value(leaf));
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

/* A candidate that is being edited by XPath may lack even a mandatory leaf. */
static void write_option(struct vty *vty, const char *keyword, const char *value)
{
	if (value)
		vty_out(vty, " %s%s%s", keyword, *value ? " " : "", value);
}

/* For a leaf that is named as its keyword. */
static void write_child(struct vty *vty, const struct lyd_node *parent, const char *name)
{
	write_option(vty, name, tree_value(parent, name));
}

static void write_via(struct vty *vty, const struct lyd_node *hop)
{
	vty_out(vty, " via %s", tree_key(hop, "address"));
	if (*tree_key(hop, "interface"))
		write_child(vty, hop, "interface");
}

static void write_next_hop(struct vty *vty, const struct lyd_node *hop, bool defaults)
{
	start_entry_line(vty, hop, "lsp");
	write_via(vty, hop);
	write_option(vty, "out-label", tree_value(hop, "out-labels"));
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

static void start_route_line(struct vty *vty, const struct lyd_node *route)
{
	vty_out(vty, "mpls multicast route %s %s", tree_key(route, "source"),
		tree_key(route, "group"));
}

static void write_route_interface(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	start_route_line(vty, lyd_parent(leaf));
	vty_out(vty, " interface %s\n", lyd_get_value(leaf));
}

static void start_branch_line(struct vty *vty, const struct lyd_node *branch)
{
	const struct lyd_node *holder = lyd_parent(branch);

	if (strmatch(LYD_NAME(holder), "multicast-route"))
		start_route_line(vty, holder);
	else
		start_entry_line(vty, branch, tree_entry_space(holder) ? "lsp" : "multicast lsp");
	vty_out(vty, " branch");
}

static void write_branch(struct vty *vty, const struct lyd_node *branch, bool defaults)
{
	start_branch_line(vty, branch);
	if (strmatch(LYD_NAME(branch), "via-branch"))
		write_via(vty, branch);
	else if (strmatch(LYD_NAME(branch), "lan-branch"))
		write_option(vty, "lan", tree_key(branch, "interface"));
	else
		write_option(vty, "tunnel", tree_key(branch, "name"));
	write_option(vty, "out-label", tree_value(branch, "out-labels"));
	write_child(vty, branch, "upstream-label");
	vty_out(vty, "\n");
}

static void write_lookup_branch(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	start_branch_line(vty, leaf);
	vty_out(vty, " lookup\n");
}

static void write_space_branch(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	start_branch_line(vty, leaf);
	vty_out(vty, " label-space %s\n", lyd_get_value(leaf));
}

static void write_receiver(struct vty *vty, const struct lyd_node *receiver, bool defaults)
{
	vty_out(vty, "mpls multicast deliver %s %s %s\n", tree_key(lyd_parent(receiver), "group"),
		tree_key(receiver, "type"), tree_key(receiver, "interface"));
}

static void write_tunnel_ends(struct vty *vty, const struct lyd_node *tunnel)
{
	vty_out(vty, " %s", tree_value(tunnel, "encapsulation") ?: "");
	write_child(vty, tunnel, "source");
	write_child(vty, tunnel, "destination");
	write_child(vty, tunnel, "interface");
}

static void write_tunnel(struct vty *vty, const struct lyd_node *tunnel, bool defaults)
{
	vty_out(vty, "mpls tunnel %s", tree_key(tunnel, "name"));
	write_tunnel_ends(vty, tunnel);
	write_child(vty, tunnel, "ttl");
	write_child(vty, tunnel, "mtu");
	write_child(vty, tunnel, "upstream-labels");
	vty_out(vty, "\n");
}

static void write_accepted(struct vty *vty, const struct lyd_node *tunnel, bool defaults)
{
	vty_out(vty, "mpls tunnel-accept");
	write_tunnel_ends(vty, tunnel);
	write_child(vty, tunnel, "upstream-labels");
	vty_out(vty, "\n");
}

static void write_source_label(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls source-label %s\n", lyd_get_value(leaf));
}

static void write_indicator(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	bool extended = yang_dnode_get_uint8(leaf, NULL) >= FIRST_EXTENDED_INDICATOR;

	vty_out(vty, "mpls source-label indicator %s%s\n", extended ? "extended " : "",
		lyd_get_value(leaf));
}

static void write_impose(struct vty *vty, const struct lyd_node *impose, bool defaults)
{
	vty_out(vty, "mpls source-label impose");
	write_child(vty, impose, "prefix-list");
	vty_out(vty, "\n");
}

static void write_source_flag(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls source-label %s\n", LYD_NAME(leaf));
}

static void write_binding(struct vty *vty, const struct lyd_node *binding, bool defaults)
{
	vty_out(vty, "mpls source-label map %s %s\n", tree_key(binding, "label"),
		tree_key(binding, "address"));
}

static void write_capable(struct vty *vty, const struct lyd_node *fec, bool defaults)
{
	vty_out(vty, "mpls source-label capable %s\n", tree_key(fec, "prefix"));
}

static void write_peer(struct vty *vty, const struct lyd_node *peer, bool defaults)
{
	vty_out(vty, "mpls loss-measurement peer %s", tree_key(peer, "address"));
	write_child(vty, peer, "interval");
	vty_out(vty, "\n");
}

static void write_port_leaf(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " mpls");
	write_option(vty, LYD_NAME(leaf), lyd_get_value(leaf));
	vty_out(vty, "\n");
}

static void write_mac_label(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " mpls multicast mac-label %s\n", lyd_get_value(leaf));
}

static void write_neighbor(struct vty *vty, const struct lyd_node *neighbor, bool defaults)
{
	vty_out(vty, " mpls upstream-neighbor %s", tree_key(neighbor, "address"));
	write_child(vty, neighbor, "context-label");
	write_child(vty, neighbor, "label-space");
	vty_out(vty, "\n");
}

/* clang-format off */
#define LINE(path, writer) { .xpath = path, .cbs.cli_show = writer }
#define BRANCHES(holder)                                                                           \
	LINE(holder "/via-branch", write_branch),                                                  \
	LINE(holder "/lan-branch", write_branch),                                                  \
	LINE(holder "/tunnel-branch", write_branch)
#define ENTRY_BRANCHES(space)                                                                      \
	LINE(space "/entry/lookup-branch", write_lookup_branch),                                   \
	LINE(space "/entry/space-branch", write_space_branch),                                     \
	BRANCHES(space "/entry")

const struct frr_yang_module_info frr_mplsx_cli_info = {
	.name = "frr-mplsx",
	.ignore_cfg_cbs = true,
	.nodes = {
		LINE(FORWARDING_XPATH "/back-end", write_back_end),
		LINE(FORWARDING_XPATH "/hold-time", write_hold_time),
		LINE(FORWARDING_XPATH "/icmp-rate-limit", write_icmp_rate_limit),
		LINE(FORWARDING_XPATH "/oam-rate-limit", write_oam_rate_limit),
		LINE(FORWARDING_XPATH "/pipe-model", write_pipe_model),
		LINE(PLATFORM_XPATH "/entry/context", write_context),
		LINE(SPACE_XPATH "/root", write_root),
		LINE(SPACE_XPATH "/entry/next-hop", write_next_hop),
		LINE(SPACE_XPATH "/entry/lookup", write_lookup),
		LINE(SPACE_XPATH "/entry/context", write_context),
		ENTRY_BRANCHES(PLATFORM_XPATH),
		ENTRY_BRANCHES(SPACE_XPATH),
		LINE(TUNNEL_XPATH, write_tunnel),
		LINE(ACCEPTED_XPATH, write_accepted),
		LINE(ROUTE_XPATH "/interface", write_route_interface),
		BRANCHES(ROUTE_XPATH),
		LINE(DELIVERY_XPATH "/receiver", write_receiver),
		LINE(SOURCE_XPATH "/label", write_source_label),
		LINE(SOURCE_XPATH "/indicator", write_indicator),
		LINE(SOURCE_XPATH "/impose", write_impose),
		LINE(SOURCE_XPATH "/process", write_source_flag),
		LINE(SOURCE_XPATH "/count-transit", write_source_flag),
		LINE(BINDING_XPATH, write_binding),
		LINE(CAPABLE_XPATH, write_capable),
		LINE(PEER_XPATH, write_peer),
		LINE(PORT_XPATH "/label-space", write_port_leaf),
		LINE(PORT_XPATH "/context-label", write_port_leaf),
		LINE(PORT_XPATH "/upstream-neighbor", write_neighbor),
		LINE(PORT_XPATH "/mac-label", write_mac_label),
		LINE(PORT_XPATH "/upstream-labels", write_port_leaf),
		LINE(PORT_XPATH "/boundary", write_port_leaf),
		{ .xpath = NULL },
	},
};
/* clang-format on */
