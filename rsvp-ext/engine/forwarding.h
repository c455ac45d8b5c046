/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The labels that we give out, and what zebra does with them. */
#ifndef RSVP_FORWARDING_H
#define RSVP_FORWARDING_H

#include "rsvp-ext/engine/lsp.h"
#include "rsvp-ext/system/forwarder.h"

/* It grows whenever zebra is new, which makes all that was installed stale. */
extern uint32_t zebra_generation;

void forwarding_update(struct lsp *lsp);
void forwarding_remove(struct upstream *upstream);

/* Where a point-to-point LSP goes from here. False while it is not reserved. */
bool lsp_next_hop(struct lsp *lsp, struct label_hop *hop);
/* Start a replication with the copies for the reserved branches on ports, at a tree's head. */
void lsp_copies(struct lsp *lsp, struct replication *replication);
uint32_t replication_digest(const struct replication *replication);

#endif
