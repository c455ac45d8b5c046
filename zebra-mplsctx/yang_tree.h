/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Finding one's way in the data of frr-mplsx.yang, for mgmtd and for zebra. */
#ifndef MPLSX_YANG_TREE_H
#define MPLSX_YANG_TREE_H

#include <libyang/libyang.h>

#define MPLSX_XPATH	 "/frr-zebra:zebra/frr-mplsx:mplsx"
#define FORWARDING_XPATH MPLSX_XPATH "/forwarding"
#define PLATFORM_XPATH	 MPLSX_XPATH "/platform-space"
#define SPACE_XPATH	 MPLSX_XPATH "/label-space"
#define STATE_XPATH	 MPLSX_XPATH "/state"
#define TUNNEL_XPATH	 MPLSX_XPATH "/tunnel"
#define ACCEPTED_XPATH	 MPLSX_XPATH "/accepted-tunnel"
#define ROUTE_XPATH	 MPLSX_XPATH "/multicast-route"
#define DELIVERY_XPATH	 MPLSX_XPATH "/multicast-delivery"
#define SOURCE_XPATH	 MPLSX_XPATH "/source-label"
#define BINDING_XPATH	 MPLSX_XPATH "/source-binding"
#define CAPABLE_XPATH	 MPLSX_XPATH "/source-label-capable"
#define PEER_XPATH	 MPLSX_XPATH "/loss-measurement-peer"
#define PORT_SUFFIX	 "/frr-zebra:zebra/frr-mplsx:mplsx"
#define PORT_XPATH	 "/frr-interface:lib/interface" PORT_SUFFIX

/* An indicator from here on follows the Extension Label. */
#define FIRST_EXTENDED_INDICATOR 240

/*
 * The child of this name, or the first of a list; NULL also without a parent.
 * Much cheaper than yang_dnode_get(), which evaluates an XPath.
 */
static inline const struct lyd_node *tree_child(const struct lyd_node *parent, const char *name)
{
	const struct lysc_node *schema;
	struct lyd_node *child = NULL;

	if (!parent)
		return NULL;
	schema = lys_find_child(parent->schema, parent->schema->module, name, 0, 0, 0);
	assert(schema);
	lyd_find_sibling_val(lyd_child(parent), schema, NULL, 0, &child);
	return child;
}

/* The value of that child, or NULL. */
static inline const char *tree_value(const struct lyd_node *parent, const char *name)
{
	return lyd_get_value(tree_child(parent, name));
}

/* A key of a list member, which is never absent. */
static inline const char *tree_key(const struct lyd_node *member, const char *name)
{
	const char *value = tree_value(member, name);

	assert(value);
	return value;
}

/* The next member of the same list, or NULL. */
static inline const struct lyd_node *tree_next(const struct lyd_node *node)
{
	return node->next && node->next->schema == node->schema ? node->next : NULL;
}

#define tree_each(parent, name, node)                                                              \
	for (const struct lyd_node *node = tree_child(parent, name); node; node = tree_next(node))

/* The name of an entry's space, or NULL for the platform space. */
static inline const char *tree_entry_space(const struct lyd_node *entry)
{
	const struct lyd_node *space = lyd_parent(entry);

	return space->schema->nodetype == LYS_LIST ? tree_key(space, "name") : NULL;
}

#endif
