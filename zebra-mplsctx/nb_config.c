// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Committed configuration, handed to the model. Nothing here fails: mgmtd
 * sends a whole file as one transaction, and what cannot be had yet waits.
 */
#include <zebra.h>

#include "lib/darr.h"
#include "lib/vrf.h"

#include "zebra-mplsctx/claim.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_read.h"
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
		forwarding_select(lyd_get_value(args->dnode));
	return NB_OK;
}

int config_back_end_destroy(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		forwarding_select("linux");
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

	forwarding_configure(&settings, yang_dnode_get_uint32(args->dnode, "oam-rate-limit"));
}

static mpls_label_t label_of(const struct lyd_node *entry)
{
	return read_number(entry, "label", 0);
}

void config_entry_finish(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *entry = args->dnode;
	const char *action = LYD_NAME(lyd_child_no_keys(entry));
	struct hop_spec *hops = NULL;
	struct entry_spec spec = {};

	if (strmatch(action, "context")) {
		spec.action = MPLSX_ACTION_CONTEXT;
		spec.space = tree_value(entry, "context");
	} else if (strmatch(action, "lookup")) {
		const char *vrf = tree_value(tree_child(entry, "lookup"), "vrf");

		spec.action = MPLSX_ACTION_LOOKUP;
		spec.vrf = vrf && !strmatch(vrf, VRF_DEFAULT_NAME) ? vrf : NULL;
	} else if (strmatch(action, "next-hop")) {
		spec.action = MPLSX_ACTION_FORWARD;
		hops = read_next_hops(entry);
	} else {
		spec.action = MPLSX_ACTION_REPLICATE;
		spec.flags = tree_child(entry, "lookup-branch") ? MPLSX_ENTRY_BUD_LOOKUP : 0;
		spec.space = tree_value(entry, "space-branch");
		hops = read_branches(entry);
	}
	spec.hops = hops;
	spec.hop_count = darr_len(hops);
	claim_set(tree_entry_space(entry), label_of(entry), &spec);
	darr_free(hops);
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
