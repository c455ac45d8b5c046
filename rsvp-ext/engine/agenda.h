/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The queue of LSPs that wait to be reconciled, which is worked off in short turns. */
#ifndef RSVP_AGENDA_H
#define RSVP_AGENDA_H

#include "lib/typesafe.h"

PREDECL_DLIST(agenda);

struct agenda_entry {
	struct agenda_item item;
};

/* The entry is off the agenda when handle gets it. */
void agenda_start(void (*handle)(struct agenda_entry *entry));
/* One that is there keeps its place. */
void agenda_put(struct agenda_entry *entry);
bool agenda_holds(const struct agenda_entry *entry);
/* It need not be there. */
void agenda_drop(struct agenda_entry *entry);
/* Handle all of it now. */
void agenda_drain(void);

#endif
