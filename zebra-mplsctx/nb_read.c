// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"

#include "frr-plugins/stack.h"
#include "zebra-mplsctx/nb_read.h"

uint32_t read_number(const struct lyd_node *parent, const char *name, uint32_t if_absent)
{
	const char *text = tree_value(parent, name);

	return text ? strtoul(text, NULL, 10) : if_absent;
}

struct ipaddr read_address(const struct lyd_node *parent, const char *name)
{
	struct ipaddr address;

	if (str2ipaddr(tree_key(parent, name), &address))
		return (struct ipaddr){ .ipa_type = IPADDR_NONE };
	return address;
}

static struct hop_spec read_hop(const struct lyd_node *node, enum hop_kind kind)
{
	const char *ifname = tree_key(node, kind == HOP_TUNNEL ? "name" : "interface");
	const char *labels = tree_value(node, "out-labels");
	struct hop_spec hop = { .kind = kind, .ifname = *ifname ? ifname : NULL };

	if (kind == HOP_VIA)
		hop.gateway = read_address(node, "address");
	if (labels)
		mplsx_stack_parse(labels, hop.labels, &hop.depth);
	return hop;
}

struct hop_spec *read_next_hops(const struct lyd_node *entry)
{
	struct hop_spec *hops = NULL;

	tree_each (entry, "next-hop", node)
		darr_push(hops, read_hop(node, HOP_VIA));
	return hops;
}

static struct hop_spec read_branch(const struct lyd_node *node, enum hop_kind kind)
{
	struct hop_spec hop = read_hop(node, kind);
	mpls_label_t upstream = read_number(node, "upstream-label", 0);

	if (upstream && hop.depth < array_size(hop.labels)) {
		hop.labels[hop.depth++] = upstream;
		hop.upstream_label = true;
	}
	return hop;
}

struct hop_spec *read_branches(const struct lyd_node *holder)
{
	struct hop_spec *hops = NULL;

	tree_each (holder, "via-branch", node)
		darr_push(hops, read_branch(node, HOP_VIA));
	tree_each (holder, "lan-branch", node)
		darr_push(hops, read_branch(node, HOP_LAN));
	tree_each (holder, "tunnel-branch", node)
		darr_push(hops, read_branch(node, HOP_TUNNEL));
	return hops;
}
