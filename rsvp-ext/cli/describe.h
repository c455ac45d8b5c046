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

#endif
