/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Configured labels of the platform space and the domain-wide range, in zebra's label manager. */
#ifndef MPLSX_RESERVATION_H
#define MPLSX_RESERVATION_H

#include "lib/mpls.h"

#include "dataplane/tables.h"

struct zserv;

/* Who else has this label, or NULL. The text lasts until the next call. */
const char *reservation_obstacle(mpls_label_t label);
void reservation_set(mpls_label_t label, bool reserved);

/* The same for the domain-wide range, which may overlap the one before. */
const char *reservation_range_obstacle(struct mplsx_label_range range);
/* Only zebra's "mpls label global-block", which can come to overlap at any time. */
const char *reservation_global_block_obstacle(struct mplsx_label_range range);
void reservation_move_range(struct mplsx_label_range from, struct mplsx_label_range to);
bool range_overlaps(struct mplsx_label_range range, mpls_label_t low, mpls_label_t high);

/* Has the label manager given it to this daemon? */
bool reservation_held_by(const struct zserv *client, mpls_label_t label);

#endif
