/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Bringing an LSP in line with what has happened to it. */
#ifndef RSVP_RECONCILE_H
#define RSVP_RECONCILE_H

#include "rsvp-ext/engine/lsp.h"

void reconcile_start(void);
/* Tear down everything, and tell both sides. */
void lsps_finish(void);

/* After a lifetime or a refresh time has moved closer. */
void state_arm_timer(struct state *state);

#endif
