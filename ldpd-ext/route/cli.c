// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/northbound_cli.h"
#include "lib/printfrr.h"

#include "frr-plugins/names.h"
#include "ldpd-ext/edit.h"
#include "ldpd-ext/route/cli.h"
#include "ldpd-ext/route/path.h"
#include "ldpd-ext/xpaths.h"

#include "ldpd-ext/route/cli_clippy.c"

#define ROUTE_STRS MPLS_STR "An explicit path made of domain-wide labels\nIts name\n"
#define ROUTE_NODE ROUTES_XPATH "/route[name='%s']"

static const char *const route_leaves[] = { "path", "standby", "unchecked" };

/* The route goes with its last leaf. A value that is not NULL must be the leaf's. */
static int remove_leaf(struct vty *vty, const char *name, const char *leaf, const char *value)
{
	char node[XPATH_MAXLEN], step[sizeof("/unchecked")];

	snprintf(node, sizeof(node), ROUTE_NODE, name);
	snprintf(step, sizeof(step), "/%s", leaf);
	for (size_t i = 0; i < array_size(route_leaves); i++) {
		if (!strmatch(route_leaves[i], leaf) &&
		    configured(vty, "%s/%s", node, route_leaves[i])) {
			strlcat(node, step, sizeof(node));
			return remove_line(vty, node, "", value);
		}
	}
	return remove_line(vty, node, step, value);
}

static int edit_leaf(struct vty *vty, bool no, const char *name, const char *leaf,
		     const char *value)
{
	const char *problem = mplsx_space_name_problem(name);
	char node[XPATH_MAXLEN];

	if (problem)
		return refuse(vty, "%s", problem);
	if (no)
		return remove_leaf(vty, name, leaf, value);
	snprintf(node, sizeof(node), ROUTE_NODE "/%s", name, leaf);
	nb_cli_enqueue_change(vty, node, value ? NB_OP_MODIFY : NB_OP_CREATE, value);
	return nb_cli_apply_changes(vty, NULL);
}

/* clang-format off */
DEFPY_YANG(source_route_path, source_route_path_cmd,
	   "[no] mpls source-route NAME$name <path|standby>$which HOP...",
	   NO_STR
	   ROUTE_STRS
	   "The routers to pass, in order\n"
	   "A path for when the other is down\n"
	   "An address, or \"strict\" before one that must be a neighbor of the hop before\n")
/* clang-format on */
{
	char *words = argv_concat(argv, argc, no ? 5 : 4);
	char text[PATH_TEXT_SIZE];
	struct hop_path path;
	const char *problem = path_parse(words, &path);

	XFREE(MTYPE_TMP, words);
	if (problem)
		return refuse(vty, "%s", problem);
	path_format(&path, text);
	return edit_leaf(vty, no, name, which, text);
}

/* clang-format off */
DEFPY_YANG(no_source_route_path, no_source_route_path_cmd,
	   "no mpls source-route NAME$name <path|standby>$which",
	   NO_STR
	   ROUTE_STRS
	   "The routers to pass, in order\n"
	   "A path for when the other is down\n")
/* clang-format on */
{
	return edit_leaf(vty, true, name, which, NULL);
}

/* clang-format off */
DEFPY_YANG(source_route_unchecked, source_route_unchecked_cmd,
	   "[no] mpls source-route NAME$name unchecked",
	   NO_STR
	   ROUTE_STRS
	   "Take any label in the range for domain-wide, and every hop to hold it\n")
/* clang-format on */
{
	return edit_leaf(vty, no, name, "unchecked", NULL);
}

/* An entry of a list whose leaf "route" names the source route. */
static int edit_use(struct vty *vty, bool no, const char *name, const char *node)
{
	const char *problem = mplsx_space_name_problem(name);

	if (problem)
		return refuse(vty, "%s", problem);
	if (no)
		return remove_line(vty, node, "/route", name);
	nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	nb_cli_enqueue_change(vty, "./route", NB_OP_MODIFY, name);
	return nb_cli_apply_changes(vty, "%s", node);
}

/* clang-format off */
DEFPY_YANG(source_route_steer, source_route_steer_cmd,
	   "[no] mpls source-route NAME$name steer <A.B.C.D/M|X:X::X:X/M>$prefix",
	   NO_STR
	   ROUTE_STRS
	   "Send a prefix's packets this way while the route is up\n"
	   "IPv4 prefix\n"
	   "IPv6 prefix\n")
/* clang-format on */
{
	struct prefix masked = *prefix;
	char node[XPATH_MAXLEN];

	apply_mask(&masked);
	snprintfrr(node, sizeof(node), ROUTES_XPATH "/steer[prefix='%pFX']", &masked);
	return edit_use(vty, no, name, node);
}

/* clang-format off */
DEFPY_YANG(source_route_protect, source_route_protect_cmd,
	   "[no] mpls source-route NAME$name protect <link|node>$type <A.B.C.D|X:X::X:X>$address [interface IFNAME$ifname]",
	   NO_STR
	   ROUTE_STRS
	   "Stand ready as the bypass of a next hop\n"
	   "The path ends at that neighbor\n"
	   "The path ends beyond that neighbor\n"
	   "The IPv4 next hop\n"
	   "The IPv6 next hop\n"
	   "Its interface, which a link-local address needs\n"
	   "Interface name\n")
/* clang-format on */
{
	const char *problem = ifname ? mplsx_device_name_problem(ifname) : NULL;
	char node[XPATH_MAXLEN];
	struct ipaddr neighbor;

	if (str2ipaddr(address_str, &neighbor) != 0)
		return refuse(vty, "%s is no address", address_str);
	problem = problem ?: mplsx_next_hop_problem(&neighbor, ifname);
	if (problem)
		return refuse(vty, "%s", problem);
	snprintfrr(node, sizeof(node),
		   ROUTES_XPATH "/protect[type='%s'][address='%pIA'][interface='%s']", type,
		   &neighbor, ifname ?: "");
	return edit_use(vty, no, name, node);
}

/* clang-format off */
DEFPY_YANG(no_source_route, no_source_route_cmd,
	   "no mpls source-route NAME$name",
	   NO_STR
	   ROUTE_STRS)
/* clang-format on */
{
	const char *problem = mplsx_space_name_problem(name);
	const struct lyd_node *route;
	char xpath[XPATH_MAXLEN];
	struct ly_set *entries;
	bool used = false;

	if (problem)
		return refuse(vty, "%s", problem);
	snprintf(xpath, sizeof(xpath), ROUTES_XPATH "/*[route='%s']", name);
	/* They may be more than one command can enqueue. */
	if (vty->candidate_config->dnode &&
	    lyd_find_xpath(vty->candidate_config->dnode, xpath, &entries) == LY_SUCCESS) {
		used = entries->count > 0;
		for (uint32_t i = 0; i < entries->count; i++)
			lyd_free_tree(entries->dnodes[i]);
		ly_set_free(entries, NULL);
	}
	route = edit_find(vty, ROUTE_NODE, name);
	return used && !route ? nb_cli_apply_changes(vty, NULL) : edit_destroy(vty, route);
}

void route_cli_write_path(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls source-route %s %s %s\n", yang_dnode_get_string(leaf, "../name"),
		LYD_NAME(leaf), lyd_get_value(leaf));
}

void route_cli_write_unchecked(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, "mpls source-route %s unchecked\n", yang_dnode_get_string(leaf, "../name"));
}

void route_cli_write_steer(struct vty *vty, const struct lyd_node *steer, bool defaults)
{
	vty_out(vty, "mpls source-route %s steer %s\n", yang_dnode_get_string(steer, "route"),
		yang_dnode_get_string(steer, "prefix"));
}

void route_cli_write_protect(struct vty *vty, const struct lyd_node *protect, bool defaults)
{
	const char *interface = yang_dnode_get_string(protect, "interface");

	vty_out(vty, "mpls source-route %s protect %s %s%s%s\n",
		yang_dnode_get_string(protect, "route"), yang_dnode_get_string(protect, "type"),
		yang_dnode_get_string(protect, "address"), *interface ? " interface " : "",
		interface);
}

static int write_lines(struct vty *vty)
{
	const struct lyd_node *ours = yang_dnode_get(running_config->dnode, ROUTES_XPATH);

	if (!ours || yang_dnode_is_default_recursive(ours))
		return 0;
	nb_cli_show_dnode_cmds(vty, ours, false);
	return 1;
}

void route_cli_start(void)
{
	static struct cmd_node node = {
		.name = "mpls", .node = MPLS_NODE, .prompt = "", .config_write = write_lines
	};

	install_node(&node);
	install_element(CONFIG_NODE, &source_route_path_cmd);
	install_element(CONFIG_NODE, &no_source_route_path_cmd);
	install_element(CONFIG_NODE, &source_route_unchecked_cmd);
	install_element(CONFIG_NODE, &source_route_steer_cmd);
	install_element(CONFIG_NODE, &source_route_protect_cmd);
	install_element(CONFIG_NODE, &no_source_route_cmd);
}
