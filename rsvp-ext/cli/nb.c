// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "rsvp-ext/cli/cli.h"
#include "rsvp-ext/cli/nb.h"
#include "rsvp-ext/daemon.h"
#include "rsvp-ext/head/paths.h"
#include "rsvp-ext/head/steer.h"
#include "rsvp-ext/wire/encode.h"
#include "rsvp-ext/wire/route.h"

#define MAX_HOPS 255

const struct lyd_node *child_named(const struct lyd_node *parent, const char *name)
{
	const struct lyd_node *child;

	LY_LIST_FOR (lyd_child(parent), child)
		if (strmatch(child->schema->name, name))
			return child;
	return NULL;
}

const char *child_text(const struct lyd_node *parent, const char *name)
{
	const struct lyd_node *child = child_named(parent, name);

	return child ? lyd_get_value(child) : "";
}

static uint32_t child_number(const struct lyd_node *parent, const char *name)
{
	return strtoul(child_text(parent, name), NULL, 10);
}

static bool child_flag(const struct lyd_node *parent, const char *name)
{
	return strmatch(child_text(parent, name), "true");
}

static in_addr_t child_address(const struct lyd_node *parent, const char *name)
{
	struct in_addr address = {};

	inet_pton(AF_INET, child_text(parent, name), &address);
	return address.s_addr;
}

static size_t count_children(const struct lyd_node *parent)
{
	const struct lyd_node *child;
	size_t count = 0;

	LY_LIST_FOR (lyd_child(parent), child)
		count++;
	return count;
}

static void read_settings(const struct lyd_node *node)
{
	const struct lyd_node *points = child_named(node, "code-points");

	settings = (struct settings){
		.router_id = child_address(node, "router-id"),
		.refresh_msec = child_number(node, "refresh-interval") * 1000,
		.hello_msec = child_number(node, "hello-interval"),
		.retry_msec = child_number(node, "retry-interval"),
		.explicit_null = child_flag(node, "explicit-null"),
		.signal_remerge = child_flag(node, "signal-re-merge"),
		.code_points = {
			.upstream_label_class = child_number(points, "upstream-label-class"),
			.upstream_capability_bit = child_number(points, "upstream-capability-bit"),
			.upstream_error_value = child_number(points, "upstream-error-value"),
			.p2mp_lsp_tlv = child_number(points, "p2mp-lsp-tlv"),
			.multicast_tunnel_tlv = child_number(points, "multicast-tunnel-tlv"),
			.context_label_tlv = child_number(points, "context-label-tlv"),
			.source_label_bit = child_number(points, "source-label-bit"),
		},
	};
}

void nb_start(void)
{
	struct lyd_node *defaults = NULL;

	lyd_new_implicit_module(
		&defaults, ly_ctx_get_module_implemented(ly_native_ctx, frr_mplsx_rsvp_info.name),
		LYD_IMPLICIT_NO_STATE, NULL);
	read_settings(child_named(defaults, "settings"));
	lyd_free_all(defaults);
}

static void apply_settings(struct nb_cb_apply_finish_args *args)
{
	read_settings(args->dnode);
	review_everything();
}

static void apply_port(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *node = args->dnode;
	struct port_config config = {
		.enabled = child_flag(node, "enabled"),
		.upstream_labels = child_flag(node, "upstream-labels"),
		.bandwidth = child_named(node, "bandwidth") ? child_number(node, "bandwidth")
							    : UNLIMITED,
		.max_states = child_number(node, "max-states"),
		.tunnel_group = child_address(node, "upstream-tunnel"),
	};

	port_configure(nb_running_get_entry(node, NULL, true), &config);
}

static void apply_path(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *hops[MAX_HOPS + 1] = {}, *child;
	static struct writer route;

	LY_LIST_FOR (lyd_child(args->dnode), child)
		if (strmatch(child->schema->name, "hop"))
			hops[child_number(child, "index")] = child;
	writer_reset(&route);
	for (size_t i = 0; i < array_size(hops); i++)
		if (hops[i])
			put_address_subobject(&route, child_address(hops[i], "address"),
					      child_flag(hops[i], "loose"));
	explicit_path_set(child_text(args->dnode, "name"), writer_span(&route));
	review_everything();
}

static int destroy_path(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY) {
		explicit_path_set(child_text(args->dnode, "name"), (struct span){});
		review_everything();
	}
	return NB_OK;
}

static bool is_tree(const struct lyd_node *entry)
{
	return strmatch(entry->schema->name, "p2mp");
}

static struct leaf_config read_leaf(const struct lyd_node *node, const char *address)
{
	struct leaf_config leaf = { child_address(node, address) };

	strlcpy(leaf.path, child_text(node, "path"), sizeof(leaf.path));
	return leaf;
}

static struct steer_key read_steer(const struct lyd_node *node)
{
	struct steer_key key = { .source = child_address(node, "source") };

	str2prefix_ipv4(key.source ? child_text(node, "group") : lyd_get_value(node), &key.prefix);
	return key;
}

static void apply_tunnel(struct nb_cb_apply_finish_args *args)
{
	const struct lyd_node *node = args->dnode, *priority = child_named(node, "priority"),
			      *child;
	size_t room = count_children(node), steer_count = 0;
	struct steer_key *steers = XCALLOC(MTYPE_TMP, room * sizeof(*steers));
	struct tunnel_config config = {
		.id = child_number(node, "id"),
		.bandwidth = child_number(node, "bandwidth"),
		.setup = priority ? child_number(priority, "setup") : WORST_PRIORITY,
		.hold = priority ? child_number(priority, "hold") : WORST_PRIORITY,
		.fixed_filter = child_named(node, "fixed-filter"),
		.shutdown = child_named(node, "shutdown"),
		.leaves = XCALLOC(MTYPE_TMP, room * sizeof(*config.leaves)),
	};

	strlcpy(config.over, child_text(node, "over"), sizeof(config.over));
	LY_LIST_FOR (lyd_child(node), child) {
		if (strmatch(child->schema->name, "to"))
			config.leaves[config.leaf_count++] = read_leaf(node, "to");
		else if (strmatch(child->schema->name, "leaf"))
			config.leaves[config.leaf_count++] = read_leaf(child, "address");
		else if (strmatch(child->schema->name, "steer"))
			steers[steer_count++] = read_steer(child);
	}
	steering_set(tunnel_configure(child_text(node, "name"), is_tree(node), &config), steers,
		     steer_count);
	XFREE(MTYPE_TMP, config.leaves);
	XFREE(MTYPE_TMP, steers);
}

static int destroy_tunnel(struct nb_cb_destroy_args *args)
{
	if (args->event == NB_EV_APPLY)
		tunnel_delete(tunnel_find(child_text(args->dnode, "name"), is_tree(args->dnode)));
	return NB_OK;
}

/* A tunnel, a path, an interface and the settings each take effect whole, in apply_finish. */
static int create(struct nb_cb_create_args *args)
{
	return NB_OK;
}

static int modify(struct nb_cb_modify_args *args)
{
	return NB_OK;
}

static int destroy(struct nb_cb_destroy_args *args)
{
	return NB_OK;
}

/* clang-format off */
#define NODE(path, ...) { .xpath = path, .cbs = { __VA_ARGS__ } }
/* A leaf that always has a value, one that may have none, and what is there or not. */
#define VALUE(path, show) NODE(path, .modify = modify, .cli_show = show)
#define OPTION(path, show) NODE(path, .modify = modify, .destroy = destroy, .cli_show = show)
#define ITEM(path, show) NODE(path, .create = create, .destroy = destroy, .cli_show = show)

#define SETTINGS RSVP_XPATH "/settings"
#define TUNNEL_NODES(list) \
	NODE(list, .create = create, .destroy = destroy_tunnel, .apply_finish = apply_tunnel), \
	OPTION(list "/id", write_tunnel_line), \
	OPTION(list "/bandwidth", write_tunnel_line), \
	ITEM(list "/priority", write_tunnel_line), \
	VALUE(list "/priority/setup", NULL), \
	VALUE(list "/priority/hold", NULL), \
	ITEM(list "/shutdown", write_tunnel_line), \
	ITEM(list "/steer", write_tunnel_line)

const struct frr_yang_module_info frr_mplsx_rsvp_info = {
	.name = "frr-mplsx-rsvp",
	.nodes = {
		NODE(SETTINGS, .apply_finish = apply_settings),
		OPTION(SETTINGS "/router-id", write_setting),
		VALUE(SETTINGS "/refresh-interval", write_setting),
		VALUE(SETTINGS "/hello-interval", write_setting),
		VALUE(SETTINGS "/retry-interval", write_setting),
		VALUE(SETTINGS "/explicit-null", write_setting),
		VALUE(SETTINGS "/signal-re-merge", write_setting),
		VALUE(SETTINGS "/code-points/upstream-label-class", write_code_point),
		VALUE(SETTINGS "/code-points/upstream-capability-bit", write_code_point),
		VALUE(SETTINGS "/code-points/upstream-error-value", write_code_point),
		VALUE(SETTINGS "/code-points/p2mp-lsp-tlv", write_code_point),
		VALUE(SETTINGS "/code-points/multicast-tunnel-tlv", write_code_point),
		VALUE(SETTINGS "/code-points/context-label-tlv", write_code_point),
		VALUE(SETTINGS "/code-points/source-label-bit", write_code_point),

		NODE(RSVP_XPATH "/path", .create = create, .destroy = destroy_path,
		     .apply_finish = apply_path),
		ITEM(RSVP_XPATH "/path/hop", write_hop),
		VALUE(RSVP_XPATH "/path/hop/address", NULL),
		VALUE(RSVP_XPATH "/path/hop/loose", NULL),

		TUNNEL_NODES(RSVP_XPATH "/tunnel"),
		OPTION(RSVP_XPATH "/tunnel/to", write_tunnel_line),
		OPTION(RSVP_XPATH "/tunnel/path", write_tunnel_line),
		ITEM(RSVP_XPATH "/tunnel/fixed-filter", write_tunnel_line),

		TUNNEL_NODES(RSVP_XPATH "/p2mp"),
		ITEM(RSVP_XPATH "/p2mp/leaf", write_tunnel_line),
		OPTION(RSVP_XPATH "/p2mp/leaf/path", NULL),
		OPTION(RSVP_XPATH "/p2mp/over", write_tunnel_line),

		NODE(PORT_XPATH, .apply_finish = apply_port),
		VALUE(PORT_XPATH "/enabled", write_port_line),
		OPTION(PORT_XPATH "/bandwidth", write_port_line),
		VALUE(PORT_XPATH "/max-states", write_port_line),
		VALUE(PORT_XPATH "/upstream-labels", write_port_line),
		OPTION(PORT_XPATH "/upstream-tunnel", write_port_line),
		{ .xpath = NULL },
	},
};
/* clang-format on */
