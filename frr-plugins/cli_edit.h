/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the configuration commands of all daemons share. */
#ifndef MPLSX_CLI_EDIT_H
#define MPLSX_CLI_EDIT_H

#include "lib/northbound.h"
#include "lib/vty.h"

#include "frr-plugins/model.h"

/*
 * A numeric argument as canonical text (the CLI takes "+060" for 60), or NULL if not typed.
 * It lasts as long as the command runs, as a queued change needs.
 */
#define EDIT_NUMBER(argument) edit_number(argument##_str, argument)
const char *edit_number(const char *typed, long number);

/* The candidate's node at this absolute path, whose predicates are keys; or NULL. */
#define edit_find(vty, ...) model_find((vty)->candidate_config->dnode, __VA_ARGS__)
/* The leaf, if it has this value or no value was typed; else NULL. */
const struct lyd_node *edit_if_value(const struct lyd_node *leaf, const char *value);

/* The end of a "no" form: remove this node of the candidate, or for NULL say that none matched. */
int edit_destroy(struct vty *vty, const struct lyd_node *node);

#endif
