/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which way each leaf goes (RFC 3209 section 4.3.4). */
#ifndef RSVP_ROUTING_H
#define RSVP_ROUTING_H

#include "rsvp-ext/engine/lsp.h"

/* Leave each one local, on a branch, failed, or waiting for an answer. */
void route_leaves(struct lsp *lsp);

#endif
