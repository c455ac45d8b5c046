/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: what our commands share. */
#ifndef MPLSX_LDP_EDIT_H
#define MPLSX_LDP_EDIT_H

#include "lib/vty.h"

#include "frr-plugins/cli_edit.h"
#include "frr-plugins/model.h"

/*
 * Commands check a line themselves. The lines of a file are committed together,
 * and one that the model refused would take the others with it.
 */
int refuse(struct vty *vty, const char *format, ...) PRINTFRR(2, 3);
/* Whether another TLV of our mappings has that type, now or when a boot reads this leaf's line. */
bool tlv_type_is_taken(struct vty *vty, const char *leaf, const char *value);
#define TLV_TYPE_TAKEN                                                                             \
	"the TLVs of a mapping need different types; this is another's type or default"

/* The candidate's value, or NULL. */
#define configured(vty, ...) value_of(edit_find(vty, __VA_ARGS__))

static inline const char *value_of(const struct lyd_node *leaf)
{
	return leaf ? lyd_get_value(leaf) : NULL;
}

/* Remove the node. With a value, only if this leaf of it has that value: the line is there. */
int remove_line(struct vty *vty, const char *node, const char *leaf, const char *value);

#endif
