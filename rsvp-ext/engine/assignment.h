/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Upstream-assigned labels, sent and received (draft-ietf-mpls-rsvp-upstream-02). */
#ifndef RSVP_ASSIGNMENT_H
#define RSVP_ASSIGNMENT_H

#include "rsvp-ext/engine/lsp.h"

/* Decide whether the branch gets one, and how it travels. */
void assignment_choose(struct branch *branch);
/* Is this PathErr a refusal of the branch's? If so it goes on with downstream labels. */
bool assignment_refused(struct branch *branch, const struct error_spec *error);
void assignment_release(struct lsp *lsp);

/* Take up the one in this Path, or its absence. Returns NULL, or why it cannot be used. */
const char *assignment_accept(struct upstream *upstream, struct port *port,
			      const struct rsvp_message *path);
/* Give up the upstream's label, of either kind. */
void assignment_forget(struct upstream *upstream);

/* zebra is new. */
void assignments_replay(void);

#endif
