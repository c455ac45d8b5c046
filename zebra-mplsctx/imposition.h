/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The label stacks that routes push. A kernel route carries the id of one. A shared
 * imposition never changes, and lives while any of zebra's next hop groups has its
 * path. A next hop object's own lives as long as the object; see nexthop_object.h.
 */
#ifndef MPLSX_IMPOSITION_H
#define MPLSX_IMPOSITION_H

#include "lib/nexthop_group.h"

#include "zebra-mplsctx/entry.h"

void impositions_start(void);
/* The back end has closed. */
void impositions_forget(void);

/* Is it a next hop that sends packets, and has MPLS labels, if only implicit null? */
bool nexthop_has_labels(const struct nexthop *nexthop);
bool nexthops_have_labels(const struct nexthop_group *group);

/* Each gives the id for a hop with labels. Getting returns NULL, or why there is none. */
const char *imposition_get(const struct hop_spec *hop, uint32_t *id);
uint32_t imposition_find(const struct hop_spec *hop);

/* The same for an object's own, which is made or changed. */
const char *imposition_set_own(uint32_t object, const struct hop_spec *hop, uint32_t *id);
const struct entry *imposition_of_object(uint32_t object);

/* Only the labels, without a source label pair. */
struct hop_spec imposition_labels(const struct entry *entry);

/* False if the entry cannot be one. */
bool imposition_adopt(struct entry *entry);
void impositions_sweep_stale(void);

/* One has been made or given another path, or is about to go. */
DECLARE_HOOK(mplsx_imposition_changed, (const struct entry *entry, bool exists), (entry, exists));

#endif
