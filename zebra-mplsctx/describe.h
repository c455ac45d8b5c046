/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The model as JSON. The text of the show commands is made from it, so the two agree. */
#ifndef MPLSX_DESCRIBE_H
#define MPLSX_DESCRIBE_H

#include "lib/json.h"

#include "zebra-mplsctx/entry.h"

json_object *describe_forwarding(void);
json_object *describe_drops(void);
json_object *describe_differences(void);

json_object *describe_entry(const struct entry *entry);
json_object *describe_space(const struct space *space);

/*
 * Each entry of a space in turn, lines that wait for their label included, or
 * only that of one label. The callback owns the object.
 */
void describe_entries(struct space *space, mpls_label_t only,
		      void (*take)(json_object *entry, void *arg), void *arg);

#endif
