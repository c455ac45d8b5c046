/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Configured entries. Configuration cannot be turned down once committed, so
 * a line whose label is taken waits here until the label comes free. One of
 * the platform space is also reserved in zebra's label manager.
 */
#ifndef MPLSX_CLAIM_H
#define MPLSX_CLAIM_H

#include "zebra-mplsctx/entry.h"

void claims_start(void);
void claims_finish(void);

/* space is a name, or NULL for the platform space. */
void claim_set(const char *space, mpls_label_t label, const struct entry_spec *spec);
void claim_unset(const char *space, mpls_label_t label);

/* Who keeps configuration from this label, or NULL. */
const char *claim_obstacle(const char *space, mpls_label_t label);

struct waiting_claim {
	/* Empty for the platform space. */
	char space[MPLSX_NAME_SIZE];
	mpls_label_t label;
	struct owner owner;
	enum mplsx_action action;
	char reason[96];
};

void claims_walk_waiting(void (*visit)(const struct waiting_claim *claim, void *arg), void *arg);

#endif
