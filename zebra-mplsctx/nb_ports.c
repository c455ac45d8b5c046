// SPDX-License-Identifier: GPL-2.0-or-later
/* What is configured under an interface. */
#include <zebra.h>

#include "lib/darr.h"
#include "lib/vrf.h"

#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_read.h"
#include "zebra-mplsctx/port_config.h"

struct configured_port {
	char *xpath;
	char ifname[IFNAMSIZ];
};

/* The interfaces that have a line of ours. FRR removes one without a callback for its leaves. */
static struct configured_port *configured_ports;

static void remember_port(const struct lyd_node *config, const char *ifname)
{
	struct configured_port *port;

	for (unsigned int i = 0; i < darr_len(configured_ports); i++)
		if (strmatch(configured_ports[i].ifname, ifname))
			return;
	port = darr_append(configured_ports);
	port->xpath = lyd_path(config, LYD_PATH_STD, NULL, 0);
	strlcpy(port->ifname, ifname, sizeof(port->ifname));
}

static bool is_configured(const struct lyd_node *config, const struct lan_member *member)
{
	if (IS_IPADDR_NONE(&member->address))
		return tree_child(config, "context-label");

	tree_each (config, "upstream-neighbor", neighbor) {
		struct ipaddr address = read_address(neighbor, "address");

		if (!ipaddr_cmp(&address, &member->address))
			return true;
	}
	return false;
}

static void configure_lan(const char *ifname, const struct lyd_node *config)
{
	struct lan_member *member;

	frr_each_safe (lan_members, &lan_members, member)
		if (strmatch(member->ifname, ifname) && !is_configured(config, member))
			lan_unset(ifname,
				  IS_IPADDR_NONE(&member->address) ? NULL : &member->address,
				  OWNED_BY_CONFIG);

	static_assert(CONTEXT_LABEL_AUTO == 0, "read_number() gives 0 for a keyword");
	if (tree_child(config, "context-label"))
		lan_set(ifname, NULL, OWNED_BY_CONFIG, read_number(config, "context-label", 0),
			NULL);
	tree_each (config, "upstream-neighbor", neighbor) {
		struct ipaddr address = read_address(neighbor, "address");

		lan_set(ifname, &address, OWNED_BY_CONFIG,
			read_number(neighbor, "context-label", 0),
			tree_value(neighbor, "label-space"));
	}
}

/* config is the interface's mplsx container, or NULL. */
static void configure_port(const char *ifname, const struct lyd_node *config)
{
	struct port_settings settings = {
		.mac_label = read_number(config, "mac-label", DEFAULT_MAC_LABEL),
		.upstream_labels = tree_child(config, "upstream-labels") != NULL,
		.boundary = tree_child(config, "boundary") != NULL,
	};
	bool has_settings = tree_child(config, "label-space") || tree_child(config, "mac-label") ||
			    settings.upstream_labels || settings.boundary;

	strlcpy(settings.space, tree_value(config, "label-space") ?: "", sizeof(settings.space));
	port_configure(ifname, OWNED_BY_CONFIG, has_settings ? &settings : NULL);
	configure_lan(ifname, config);
}

void config_port_finish(struct nb_cb_apply_finish_args *args)
{
	const struct interface *ifp = nb_running_get_entry(args->dnode, NULL, true);

	/* With VRFs as network namespaces, names repeat, and we serve only zebra's own. */
	if (vrf_is_backend_netns() && ifp->vrf->vrf_id != VRF_DEFAULT)
		return;

	configure_port(ifp->name, args->dnode);
	remember_port(args->dnode, ifp->name);
}

void config_interfaces_finish(struct nb_cb_apply_finish_args *args)
{
	for (int i = darr_lasti(configured_ports); i >= 0; i--) {
		struct configured_port *port = &configured_ports[i];

		if (lyd_find_path(args->dnode, port->xpath, false, NULL) == LY_SUCCESS)
			continue;
		configure_port(port->ifname, NULL);
		free(port->xpath);
		darr_remove(configured_ports, (unsigned int)i);
	}
}
