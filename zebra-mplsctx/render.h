/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What describe.h gives, as text for people. */
#ifndef MPLSX_RENDER_H
#define MPLSX_RENDER_H

#include "lib/json.h"
#include "lib/vty.h"

struct column {
	const char *title;
	const char *key;
};

/* An array of objects. The columns end with one that has no title. */
void render_table(struct vty *vty, json_object *rows, const struct column *columns);

void render_forwarding(struct vty *vty, json_object *json);
void render_drops(struct vty *vty, json_object *drops);
void render_entry_heading(struct vty *vty, const char *key_title);
void render_entry(struct vty *vty, json_object *entry);
void render_flows(struct vty *vty, json_object *routes, json_object *deliveries);
void render_matrix(struct vty *vty, json_object *matrix);
void render_source_labels(struct vty *vty, json_object *json);

#endif
