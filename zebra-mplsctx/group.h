/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The paths of a multipath entry in the back end. A group never changes: the
 * entry moves to a new one in one write, and the old goes a moment later.
 */
#ifndef MPLSX_GROUP_H
#define MPLSX_GROUP_H

#include "zebra-mplsctx/path.h"

/* Returns 0 and the new group's id, or a negative errno. */
int group_write(const struct path *paths, unsigned int count, uint32_t *id);
/* Delete it once no packet can be using it. 0 is no group. */
void group_retire(uint32_t id);

struct mplsx_entry group_encode_member(const struct path *path);
bool group_exists(uint32_t id);
size_t groups_slots(void);

void group_adopt(uint32_t id, unsigned int count);
/* The back end has closed. */
void groups_forget(void);

#endif
