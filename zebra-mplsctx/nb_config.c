// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Committed configuration, handed to the model. Nothing here fails: mgmtd
 * sends a whole file as one transaction, and what cannot be had yet waits.
 */
#include <zebra.h>

#include "lib/darr.h"
#include "lib/vrf.h"

#include "frr-plugins/stack.h"
#include "zebra-mplsctx/claim.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/port_config.h"
#include "zebra-mplsctx/root.h"
#include "zebra-mplsctx/yang_tree.h"

/* For nodes that the apply_finish callback of an ancestor reads. */
int config_create_later(struct nb_cb_create_args *args)
{
	return NB_OK;
}

int config_modify_later(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

int config_destroy_later(struct nb_cb_destroy_args *args)
{
	return NB_OK;
}

int config_back_end_modify(struct nb_cb_modify_args *args)
{
	if (args->event == NB_EV_APPLY)
		forwarding_select(strmatch(lyd_get_value(args->dnode), "ebpf"));
	return NB_OK;
}

int config_back_end_destroy(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		forwarding_select(false);
	return NB_OK;
}

void config_forwarding_finish(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *pipe_model = tree_child(args->dnode, "pipe-model");
	struct mplsx_settings settings = {
		.pipe_ttl = pipe_model ? yang_dnode_get_uint8(pipe_model, "ttl") : 0,
		.icmp_per_second = yang_dnode_get_uint32(args->dnode, "icmp-rate-limit"),
		.hold_time = yang_dnode_get_uint16(args->dnode, "hold-time"),
	};

	forwarding_configure(&settings);
}

static mpls_label_t label_of(const struct lyd_node *entry)
{
	return yang_dnode_get_uint32(tree_child(entry, "label"), NULL);
}

static void read_hop(const struct lyd_node *next_hop, struct hop_spec *hop)
{
	const char *ifname = tree_key(next_hop, "interface");

	*hop = (struct hop_spec){ .ifname = *ifname ? ifname : NULL };
	/* The model admits no text that these two would not take. */
	str2ipaddr(tree_key(next_hop, "address"), &hop->gateway);
	mplsx_stack_parse(tree_value(next_hop, "out-labels"), hop->labels, &hop->depth);
}

void config_entry_finish(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *entry = args->dnode;
	struct hop_spec hops[MPLSX_MAX_PATHS];
	struct entry_spec spec = { .space = tree_value(entry, "context") };

	if (spec.space) {
		spec.action = MPLSX_ACTION_CONTEXT;
	} else if (tree_child(entry, "lookup")) {
		const char *vrf = tree_value(tree_child(entry, "lookup"), "vrf");

		spec.action = MPLSX_ACTION_LOOKUP;
		spec.vrf = vrf && !strmatch(vrf, VRF_DEFAULT_NAME) ? vrf : NULL;
	} else {
		spec.action = MPLSX_ACTION_FORWARD;
		spec.hops = hops;
		tree_each (entry, "next-hop", next_hop)
			if (spec.hop_count < array_size(hops))
				read_hop(next_hop, &hops[spec.hop_count++]);
	}
	claim_set(tree_entry_space(entry), label_of(entry), &spec);
}

int config_entry_destroy(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		claim_unset(tree_entry_space(args->dnode), label_of(args->dnode));
	return NB_OK;
}

int config_root_modify(struct nb_cb_modify_args *args)
{
	struct ipaddr root;

	if (args->event == NB_EV_APPLY) {
		str2ipaddr(lyd_get_value(args->dnode), &root);
		space_set_root(tree_key(lyd_parent(args->dnode), "name"), &root);
	}
	return NB_OK;
}

int config_root_destroy(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		space_set_root(tree_key(lyd_parent(args->dnode), "name"), NULL);
	return NB_OK;
}

int config_space_destroy(struct nb_cb_destroy_args *args)
{
	const char *name = tree_key(args->dnode, "name");

	if (args->event != NB_EV_APPLY)
		return NB_OK;

	tree_each (args->dnode, "entry", entry)
		claim_unset(name, label_of(entry));
	space_set_root(name, NULL);
	return NB_OK;
}

/* The interfaces that have a space. FRR removes an interface without a callback for its leaves. */
static struct bound_port {
	char *xpath;
	char ifname[IFNAMSIZ];
} * bound_ports;

static void remember_port(const struct lyd_node *leaf, const char *ifname)
{
	struct bound_port *port;

	darr_foreach_p(bound_ports, port) if (strmatch(port->ifname, ifname)) return;
	port = darr_append(bound_ports);
	port->xpath = lyd_path(leaf, LYD_PATH_STD, NULL, 0);
	strlcpy(port->ifname, ifname, sizeof(port->ifname));
}

int config_port_space_modify(struct nb_cb_modify_args *args)
{
	struct port_settings settings = DEFAULT_PORT_SETTINGS;
	const struct interface *ifp;

	if (args->event != NB_EV_APPLY)
		return NB_OK;

	ifp = nb_running_get_entry(args->dnode, NULL, true);
	/* With VRFs as network namespaces, names repeat, and we serve only zebra's own. */
	if (vrf_is_backend_netns() && ifp->vrf->vrf_id != VRF_DEFAULT)
		return NB_OK;

	strlcpy(settings.space, lyd_get_value(args->dnode), sizeof(settings.space));
	port_configure(ifp->name, OWNED_BY_CONFIG, &settings);
	remember_port(args->dnode, ifp->name);
	return NB_OK;
}

void config_interfaces_finish(struct nb_cb_apply_finish_args *args)
{
	for (int i = darr_lasti(bound_ports); i >= 0; i--) {
		struct bound_port *port = &bound_ports[i];

		if (lyd_find_path(args->dnode, port->xpath, false, NULL) == LY_SUCCESS)
			continue;
		port_configure(port->ifname, OWNED_BY_CONFIG, NULL);
		free(port->xpath);
		darr_remove(bound_ports, (unsigned int)i);
	}
}
