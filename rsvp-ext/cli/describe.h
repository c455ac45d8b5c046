/* SPDX-License-Identifier: GPL-2.0-or-later */
/* State as JSON. The text of each `show` is made from it, so the two cannot differ. */
#ifndef RSVP_DESCRIBE_H
#define RSVP_DESCRIBE_H

#include "lib/json.h"

#include "rsvp-ext/engine/lsp.h"
#include "rsvp-ext/head/tunnel.h"

json_object *describe_lsp(struct lsp *lsp);
json_object *describe_tunnel(struct tunnel *tunnel);
json_object *describe_neighbor(const struct neighbor *neighbor);
json_object *describe_port(const struct port *port);
json_object *describe_summary(void);
json_object *describe_counters(void);

bool lsp_is_up(struct lsp *lsp);
/* Why it is down, until the next call; NULL if it is up. */
const char *leaf_reason(const struct leaf *leaf);

/* Each adds nothing for 0 or NULL. */
void add_address(json_object *object, const char *key, in_addr_t address);
void add_text(json_object *object, const char *key, const char *text);
json_object *add_array(json_object *object, const char *key);
json_object *add_object(json_object *object, const char *key);
json_object *append_object(json_object *array);

#endif
