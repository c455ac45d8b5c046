// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that build multicast trees. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/multicast_cli_clippy.c"

#define GROUP_STR "The IPv4 group\nThe IPv6 group\n"
#define FLOW_STR                                                                                   \
	"IP multicast that enters a tree here\nThe IPv4 source\nThe IPv6 source\nEvery source\n" GROUP_STR
#define MULTICAST_LSP_STR "A multicast label of the platform space\n" LABEL_STR
#define DELIVER_STR	  "IP multicast that leaves a tree here\n" GROUP_STR
#define BRANCH_STR	  "Make a copy\n"

/* What has branches: a route, or a label. */
struct holder {
	char xpath[XPATH_MAXLEN / 2];
	/* In the candidate, or NULL. */
	const struct lyd_node *node;
	bool is_route;
	const char *space;
	mpls_label_t label;
};

static bool group_ok(struct vty *vty, const struct ipaddr *group, const char *text)
{
	return edit_address_ok(vty, "group", text, mplsx_group_problem(group));
}

/* source_typed is NULL for any. */
static bool find_route(struct vty *vty, const char *source_typed, const char *group_typed,
		       struct holder *route)
{
	char source_text[IPADDR_STRING_SIZE] = "any", group_text[IPADDR_STRING_SIZE];
	struct ipaddr group = edit_address(group_typed, group_text);

	if (!group_ok(vty, &group, group_text))
		return false;
	if (source_typed) {
		struct ipaddr source = edit_address(source_typed, source_text);
		const char *problem = source.ipa_type == group.ipa_type
					      ? mplsx_root_problem(&source)
					      : "the group is of another address family";

		if (!edit_address_ok(vty, "source", source_text, problem))
			return false;
	}

	*route = (struct holder){ .is_route = true };
	snprintf(route->xpath, sizeof(route->xpath), ROUTE_XPATH "[source='%s'][group='%s']",
		 source_text, group_text);
	route->node = model_find(vty->candidate_config->dnode, "%s", route->xpath);
	return true;
}

/* space is NULL for the platform space. */
static bool find_entry(struct vty *vty, const char *space, mpls_label_t label, struct holder *entry)
{
	if ((space && !edit_name_ok(vty, space)) || !edit_unreserved(vty, label))
		return false;

	*entry = (struct holder){ .space = space, .label = label };
	if (space)
		snprintf(entry->xpath, sizeof(entry->xpath),
			 SPACE_XPATH "[name='%s']/entry[label='%u']", space, label);
	else
		snprintf(entry->xpath, sizeof(entry->xpath), PLATFORM_XPATH "/entry[label='%u']",
			 label);
	entry->node = rules_entry(edit_config(vty), space, label);
	return true;
}

static bool room_for_branch(struct vty *vty, const struct lyd_node *holder)
{
	unsigned int count = 0;

	for (const struct lyd_node *child = lyd_child(holder); child; child = child->next)
		count += child->schema->nodetype == LYS_LIST;
	return count < MPLSX_MAX_PATHS ||
	       edit_refuse(vty, "Too many branches: there is room for %u", MPLSX_MAX_PATHS);
}

struct branch {
	/* Its path below the holder. */
	char place[128];
	const char *out_labels;
	const char *upstream_label;
	char stack[MPLSX_STACK_TEXT_SIZE];
};

static bool labels_ok(struct vty *vty, const struct branch *branch, bool may_pop)
{
	mpls_label_t labels[MPLSX_MAX_PUSH];
	uint8_t depth = 0;

	if (branch->out_labels)
		mplsx_stack_parse(branch->out_labels, labels, &depth);
	if (branch->upstream_label)
		return edit_unreserved(vty, strtoul(branch->upstream_label, NULL, 10)) &&
		       (depth < MPLSX_MAX_PUSH ||
			edit_refuse(vty, "Too many labels: a branch has up to %u", MPLSX_MAX_PUSH));
	if (!branch->out_labels)
		return edit_refuse(vty, "A branch needs out-label or upstream-label");
	return depth || may_pop ||
	       edit_refuse(vty, "A LAN or a tunnel needs a label: implicit-null alone leaves none");
}

static bool branch_ok(struct vty *vty, const struct holder *holder, const struct branch *branch,
		      bool may_pop, const char *tunnel)
{
	if (!labels_ok(vty, branch, may_pop))
		return false;
	if (model_find(holder->node, "%s", branch->place))
		return true;
	if (tunnel && !edit_in_file(vty) &&
	    !model_find(edit_config(vty), "tunnel[name='%s']", tunnel))
		return edit_refuse(vty, "Tunnel %s is unknown: define it first", tunnel);
	return room_for_branch(vty, holder->node) &&
	       (holder->is_route || edit_label_ok(vty, holder->space, holder->label, "branch"));
}

/* clang-format off */
DEFPY_YANG(mpls_branch, mpls_branch_cmd,
	   "[no] mpls <multicast <route <A.B.C.D$source|X:X::X:X$source|any>"
	   " <A.B.C.D|X:X::X:X>$group|lsp (0-1048575)$label>"
	   "|label-space NAME$label_space lsp (0-1048575)$label>"
	   " branch <via <A.B.C.D|X:X::X:X>$address [interface IFNAME$ifname]"
	   "|lan IFNAME$ifname|tunnel NAME$mpls_tunnel>"
	   " [out-label <LABELS$labels|implicit-null$pop>] [upstream-label (0-1048575)$upstream]",
	   NO_STR MPLS_STR MULTICAST_STR FLOW_STR MULTICAST_LSP_STR SPACE_STR LSP_STR BRANCH_STR
	   "Send it to one neighbour\n"
	   ADDRESS_STR
	   "The interface that leads to it\n"
	   "Interface name\n"
	   "Send it to a whole LAN\n"
	   "Interface name\n"
	   "Send it into an IP tunnel\n"
	   "Its name\n"
	   "Its downstream-assigned labels\n"
	   STACK_STR
	   "A label that this router assigns, below the others\n"
	   "Label; those below 16 are reserved\n")
/* clang-format on */
{
	const char *typed_stack = pop ? "implicit-null" : labels;
	struct branch branch = { .upstream_label = EDIT_NUMBER(upstream) };
	struct holder holder;

	if (!(group_str ? find_route(vty, source_str, group_str, &holder)
			: find_entry(vty, label_space, label, &holder)) ||
	    !edit_device_ok(vty, ifname) || !edit_device_ok(vty, mpls_tunnel) ||
	    (typed_stack && !edit_stack_ok(vty, typed_stack, branch.stack)))
		return CMD_WARNING_CONFIG_FAILED;
	branch.out_labels = typed_stack ? branch.stack : NULL;

	if (address_str) {
		char text[IPADDR_STRING_SIZE];
		struct ipaddr gateway = edit_address(address_str, text);

		if (!no && !edit_address_ok(vty, "next hop", text,
					    mplsx_next_hop_problem(&gateway, ifname)))
			return CMD_WARNING_CONFIG_FAILED;
		snprintf(branch.place, sizeof(branch.place),
			 "via-branch[address='%s'][interface='%s']", text, ifname ?: "");
	} else if (ifname) {
		snprintf(branch.place, sizeof(branch.place), "lan-branch[interface='%s']", ifname);
	} else {
		snprintf(branch.place, sizeof(branch.place), "tunnel-branch[name='%s']",
			 mpls_tunnel);
	}

	if (!no && !branch_ok(vty, &holder, &branch, address_str, mpls_tunnel))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no,
			 EDIT_LEAVES({ "out-labels", branch.out_labels },
				     { "upstream-label", branch.upstream_label }),
			 "%s/%s", holder.xpath, branch.place);
}

/* target is NULL for a lookup. */
static bool local_branch_ok(struct vty *vty, const struct holder *entry, const char *target)
{
	if (!edit_label_ok(vty, entry->space, entry->label, "branch"))
		return false;
	if (tree_child(entry->node, target ? "lookup-branch" : "space-branch"))
		return edit_refuse(
			vty, "Label %u is popped here once: remove its 'branch %s' line first",
			entry->label, target ? "lookup" : "label-space");
	return !target || (edit_name_ok(vty, target) && edit_no_loop(vty, entry->space, target) &&
			   edit_target_ok(vty, target, tree_value(entry->node, "space-branch")));
}

/* clang-format off */
DEFPY_YANG(mpls_local_branch, mpls_local_branch_cmd,
	   "[no] mpls <multicast lsp (0-1048575)$label"
	   "|label-space NAME$label_space lsp (0-1048575)$label>"
	   " branch <lookup|label-space NAME$target_space>",
	   NO_STR MPLS_STR MULTICAST_STR MULTICAST_LSP_STR SPACE_STR LSP_STR BRANCH_STR
	   "Pop it here, and deliver the IP packet\n"
	   "Pop it here, and look up the next label in a label space\n"
	   "Its name\n")
/* clang-format on */
{
	struct holder entry;

	if (!find_entry(vty, label_space, label, &entry) ||
	    (!no && !local_branch_ok(vty, &entry, target_space)))
		return CMD_WARNING_CONFIG_FAILED;
	if (target_space)
		return edit_line(vty, no, EDIT_LEAVES({ ".", target_space }), "%s/space-branch",
				 entry.xpath);
	return edit_line(vty, no, NULL, "%s/lookup-branch", entry.xpath);
}

/* clang-format off */
DEFPY_YANG(mpls_route_interface, mpls_route_interface_cmd,
	   "[no] mpls multicast route <A.B.C.D$source|X:X::X:X$source|any> <A.B.C.D|X:X::X:X>$group"
	   " interface ![IFNAME$ifname]",
	   NO_STR MPLS_STR MULTICAST_STR FLOW_STR
	   "Where it must arrive\n"
	   "Interface name\n")
/* clang-format on */
{
	struct holder route;

	if (!find_route(vty, source_str, group_str, &route) || !edit_device_ok(vty, ifname))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, EDIT_LEAVES({ ".", ifname }), "%s/interface", route.xpath);
}

/* clang-format off */
DEFPY_YANG(no_mpls_branches, no_mpls_branches_cmd,
	   "no mpls multicast <route <A.B.C.D$source|X:X::X:X$source|any> <A.B.C.D|X:X::X:X>$group"
	   "|lsp (0-1048575)$label>",
	   NO_STR MPLS_STR MULTICAST_STR FLOW_STR MULTICAST_LSP_STR)
/* clang-format on */
{
	struct holder holder;

	if (!(group_str ? find_route(vty, source_str, group_str, &holder)
			: find_entry(vty, NULL, label, &holder)))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_remove(
		vty, !holder.is_route && tree_child(holder.node, "context") ? NULL : holder.node);
}

/* clang-format off */
DEFPY_YANG(mpls_deliver, mpls_deliver_cmd,
	   "[no] mpls multicast deliver <A.B.C.D|X:X::X:X>$group"
	   " ![<interface|local$local> IFNAME$ifname]",
	   NO_STR MPLS_STR MULTICAST_STR DELIVER_STR
	   "Send it out of an interface\n"
	   "Give it to this router's sockets, as if received on an interface\n"
	   "Interface name\n")
/* clang-format on */
{
	char text[IPADDR_STRING_SIZE], place[64];
	struct ipaddr address = edit_address(group_str, text);
	const struct lyd_node *delivery;

	if (!group_ok(vty, &address, text) || !edit_device_ok(vty, ifname))
		return CMD_WARNING_CONFIG_FAILED;
	delivery = model_find(edit_config(vty), "multicast-delivery[group='%s']", text);
	if (!ifname)
		return edit_remove(vty, delivery);

	snprintf(place, sizeof(place), "receiver[type='%s'][interface='%s']",
		 local ? "local" : "interface", ifname);
	if (!no && !model_find(delivery, "%s", place) && !room_for_branch(vty, delivery))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, NULL, DELIVERY_XPATH "[group='%s']/%s", text, place);
}

void multicast_cli_start(void)
{
	install_element(CONFIG_NODE, &mpls_branch_cmd);
	install_element(CONFIG_NODE, &mpls_local_branch_cmd);
	install_element(CONFIG_NODE, &mpls_route_interface_cmd);
	install_element(CONFIG_NODE, &no_mpls_branches_cmd);
	install_element(CONFIG_NODE, &mpls_deliver_cmd);
}
