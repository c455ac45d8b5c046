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

#include "zebra-mplsctx/cli/rules.h"

/* The candidate's mplsx container. */
const struct lyd_node *edit_config(struct vty *vty);

/* Prints the cause, and returns false. */
bool edit_refuse(struct vty *vty, const char *format, ...) PRINTFRR(2, 3);

bool edit_name_ok(struct vty *vty, const char *space);
/* name may be NULL. */
bool edit_device_ok(struct vty *vty, const char *name);
/* May this label of this space (NULL: the platform space) get the action, a child of entry? */
bool edit_label_ok(struct vty *vty, const char *space, mpls_label_t label, const char *action);
/* May a line select this space? present is the one it selects now, or NULL. */
bool edit_target_ok(struct vty *vty, const char *target, const char *present);

/* Parse an address that the CLI has matched, and give its canonical text. */
struct ipaddr edit_address(const char *typed, char canonical[IPADDR_STRING_SIZE]);

/* Remove a line's node, with what that leaves empty. It may be NULL. */
int edit_remove(struct vty *vty, const struct lyd_node *line);
/* The leaf, if it has this value or no value was typed; else NULL. */
const struct lyd_node *edit_if_value(const struct lyd_node *leaf, const char *value);

#endif
