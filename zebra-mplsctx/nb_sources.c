// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration of source labels. */
#include <zebra.h>

#include "frr-plugins/codepoints.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_read.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/source_config.h"
#include "zebra-mplsctx/source_push.h"

void config_source_finish(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *settings = args->dnode, *impose = tree_child(settings, "impose");
	uint8_t indicator = read_number(settings, "indicator", MPLSX_SOURCE_LABEL_INDICATOR);
	struct source_config config = {
		.label = read_number(settings, "label", 0),
		.impose = impose != NULL,
		.data_plane.indicator = indicator,
		.data_plane.extended = indicator >= FIRST_EXTENDED_INDICATOR,
		.data_plane.process = tree_child(settings, "process") != NULL,
		.data_plane.count_transit = tree_child(settings, "count-transit") != NULL,
	};

	strlcpy(config.prefix_list, tree_value(impose, "prefix-list") ?: "",
		sizeof(config.prefix_list));
	source_configure(&config);
}

int config_binding_create(struct nb_cb_create_args *args)
{
	struct ipaddr router = read_address(args->dnode, "address");

	if (args->event == NB_EV_APPLY)
		source_bind(read_number(args->dnode, "label", 0), &router, OWNED_BY_CONFIG);
	return NB_OK;
}

int config_binding_destroy(struct nb_cb_destroy_args *args)
{
	struct ipaddr router = read_address(args->dnode, "address");

	if (args->event == NB_EV_APPLY)
		source_unbind(read_number(args->dnode, "label", 0), &router, OWNED_BY_CONFIG);
	return NB_OK;
}

static int set_capable(enum nb_event event, const struct lyd_node *node, bool capable)
{
	struct prefix fec;

	if (event == NB_EV_APPLY && str2prefix(tree_key(node, "prefix"), &fec))
		fec_capability_set(&fec, OWNED_BY_CONFIG, capable);
	return NB_OK;
}

int config_capable_create(struct nb_cb_create_args *args)
{
	return set_capable(args->event, args->dnode, true);
}

int config_capable_destroy(struct nb_cb_destroy_args *args)
{
	return set_capable(args->event, args->dnode, false);
}
