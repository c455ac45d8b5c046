/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Questions about a configuration, asked before a line joins it. config is
 * the mplsx container, or NULL if there is none. Names must be valid.
 */
#ifndef MPLSX_RULES_H
#define MPLSX_RULES_H

#include "lib/mpls.h"

#include "frr-plugins/model.h"
#include "zebra-mplsctx/yang_tree.h"

const struct lyd_node *rules_config(const struct lyd_node *tree);
const struct lyd_node *rules_space(const struct lyd_node *config, const char *name);
/* space is NULL for the platform space. */
const struct lyd_node *rules_entry(const struct lyd_node *config, const char *space,
				   mpls_label_t label);
/* The address is in canonical form, and the interface may be empty. */
const struct lyd_node *rules_next_hop(const struct lyd_node *entry, const char *address,
				      const char *interface);

/* The name of the space with this root, which is in canonical form, or NULL. */
const char *rules_root_holder(const struct lyd_node *config, const char *root);

/* Are they the same space, or do context labels and branches lead from one to the other? */
bool rules_space_reaches(const struct lyd_node *config, const char *from, const char *to);

/* What to remove with a line's node, so that no empty entry, route or space stays. */
const struct lyd_node *rules_prune(const struct lyd_node *line);

#endif
