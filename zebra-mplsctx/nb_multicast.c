// SPDX-License-Identifier: GPL-2.0-or-later
/* Configured multicast routes, deliveries and tunnels. */
#include <zebra.h>

#include "lib/darr.h"

#include "zebra-mplsctx/multicast.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_read.h"
#include "zebra-mplsctx/tunnel.h"

static void set_route(const struct lyd_node *route, struct hop_spec *branches)
{
	struct ipaddr source = read_address(route, "source"), group = read_address(route, "group");

	multicast_route_set(&source, &group, tree_value(route, "interface"), OWNED_BY_CONFIG,
			    branches, darr_len(branches));
}

void config_route_finish(struct nb_cb_apply_finish_args *args)
{
	struct hop_spec *branches = read_branches(args->dnode);

	set_route(args->dnode, branches);
	darr_free(branches);
}

int config_route_destroy(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		set_route(args->dnode, NULL);
	return NB_OK;
}

static void set_delivery(const struct lyd_node *delivery, struct hop_spec *receivers)
{
	struct ipaddr group = read_address(delivery, "group");

	multicast_delivery_set(&group, OWNED_BY_CONFIG, receivers, darr_len(receivers));
}

void config_delivery_finish(struct nb_cb_apply_finish_args *args)
{
	struct hop_spec *receivers = NULL;

	tree_each (args->dnode, "receiver", node) {
		struct hop_spec *hop = darr_appendz(receivers);

		hop->kind = strmatch(tree_key(node, "type"), "local") ? HOP_SOCKETS : HOP_INTERFACE;
		hop->ifname = tree_key(node, "interface");
	}
	set_delivery(args->dnode, receivers);
	darr_free(receivers);
}

int config_delivery_destroy(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		set_delivery(args->dnode, NULL);
	return NB_OK;
}

/* Returns its name, or NULL for one to accept. */
static const char *read_tunnel(const struct lyd_node *tunnel, struct tunnel_spec *spec)
{
	bool is_gre = strmatch(tree_key(tunnel, "encapsulation"), "gre");

	*spec = (struct tunnel_spec){
		.encapsulation = is_gre ? MPLSX_ENCAPSULATION_GRE : MPLSX_ENCAPSULATION_IP,
		.source = read_address(tunnel, "source"),
		.destination = read_address(tunnel, "destination"),
		.upstream = tree_child(tunnel, "upstream-labels") != NULL,
	};
	strlcpy(spec->ifname, tree_value(tunnel, "interface") ?: "", sizeof(spec->ifname));
	if (strmatch(LYD_NAME(tunnel), "accepted-tunnel"))
		return NULL;
	spec->ttl = read_number(tunnel, "ttl", 0);
	spec->mtu = read_number(tunnel, "mtu", 0);
	return tree_key(tunnel, "name");
}

void config_tunnel_finish(struct nb_cb_apply_finish_args *args)
{
	struct tunnel_spec spec;

	tunnel_set(read_tunnel(args->dnode, &spec), OWNED_BY_CONFIG, &spec);
}

int config_tunnel_destroy(struct nb_cb_destroy_args *args)
{
	struct tunnel_spec spec;

	if (args->event == NB_EV_APPLY)
		tunnel_unset(read_tunnel(args->dnode, &spec), OWNED_BY_CONFIG, &spec);
	return NB_OK;
}
