/* SPDX-License-Identifier: GPL-2.0-or-later */
/* JSON laid out for people. */
#ifndef RSVP_TEXT_H
#define RSVP_TEXT_H

#include "lib/json.h"
#include "lib/vty.h"

struct column {
	/* key may name a second one after a '|', for when the first is absent. */
	const char *title, *key;
};

/* A row for each object of the array. The columns end with an empty one. */
void text_table(struct vty *vty, json_object *rows, const struct column *columns);
/* A line for each key, and for those of objects within. */
void text_details(struct vty *vty, json_object *object, int indent);

#endif
