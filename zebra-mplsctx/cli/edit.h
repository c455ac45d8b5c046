/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The steps that commands share.
 *
 * mgmtd commits a file once, at its end, and one invalid line would lose all
 * the others. So a command checks its line against the candidate first, and
 * never hands over one that the model would turn down. Each edit_*_ok()
 * prints the cause when it returns false.
 */
#ifndef MPLSX_EDIT_H
#define MPLSX_EDIT_H

#include "lib/command.h"
#include "lib/ipaddr.h"

#include "frr-plugins/cli_edit.h"
#include "frr-plugins/stack.h"
#include "zebra-mplsctx/cli/rules.h"

/* The candidate's mplsx container. */
const struct lyd_node *edit_config(struct vty *vty);

/* Prints the cause, and returns false. */
bool edit_refuse(struct vty *vty, const char *format, ...) PRINTFRR(2, 3);

/* There, a later line may still define what this one names, or give up what it wants. */
bool edit_in_file(const struct vty *vty);

bool edit_name_ok(struct vty *vty, const char *space);
/* name may be NULL. */
bool edit_device_ok(struct vty *vty, const char *name);
/* problem is what names.h says of the address in this role. */
bool edit_address_ok(struct vty *vty, const char *role, const char *address, const char *problem);
bool edit_stack_ok(struct vty *vty, const char *typed, char canonical[MPLSX_STACK_TEXT_SIZE]);
bool edit_unreserved(struct vty *vty, mpls_label_t label);
/* May this label of this space (NULL: the platform space) get a line with this keyword? */
bool edit_label_ok(struct vty *vty, const char *space, mpls_label_t label, const char *keyword);
/* May a label of this space, which may be NULL, lead to the target? */
bool edit_no_loop(struct vty *vty, const char *space, const char *target);
/* May a line select this space? present is the one it selects now, or NULL. */
bool edit_target_ok(struct vty *vty, const char *target, const char *present);

/* Parse an address that the CLI has matched, and give its canonical text. */
struct ipaddr edit_address(const char *typed, char canonical[IPADDR_STRING_SIZE]);

/* A part of a line: a child of its node, or "." for the node's own value. */
struct edit_leaf {
	const char *name;
	/* NULL if it was not typed; "" for a leaf of type empty. */
	const char *value;
};

/*
 * Make the node at this absolute path have just these values, or with no,
 * remove it if it has those that were typed. leaves ends with a zeroed member,
 * or is NULL.
 */
int edit_line(struct vty *vty, bool no, const struct edit_leaf *leaves, const char *format, ...)
	PRINTFRR(4, 5);
#define EDIT_LEAVES(...) ((const struct edit_leaf[]){ __VA_ARGS__, {} })

/* Remove a line's node, with what that leaves empty. It may be NULL. */
int edit_remove(struct vty *vty, const struct lyd_node *line);

#endif
