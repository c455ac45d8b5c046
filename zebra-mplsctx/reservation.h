/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Configured labels of the platform space, in zebra's label manager. */
#ifndef MPLSX_RESERVATION_H
#define MPLSX_RESERVATION_H

#include "lib/mpls.h"

struct zserv;

/* Who else has this label, or NULL. The text lasts until the next call. */
const char *reservation_obstacle(mpls_label_t label);
void reservation_set(mpls_label_t label, bool reserved);

/* Has the label manager given it to this daemon? */
bool reservation_held_by(const struct zserv *client, mpls_label_t label);

#endif
