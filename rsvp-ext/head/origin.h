/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A head's LSPs: the Path messages that it makes up, one for each leaf. */
#ifndef RSVP_ORIGIN_H
#define RSVP_ORIGIN_H

#include "rsvp-ext/head/tunnel.h"

/* What a new LSP of a tunnel would be. */
struct plan {
	struct session_id session;
	in_addr_t sender;
	struct lsp_parameters parameters;
	struct carrier over;
};

/* Returns NULL, or why the tunnel can have no LSP. */
const char *origin_plan(struct tunnel *tunnel, struct plan *plan);
struct lsp *origin_new_lsp(struct tunnel *tunnel, const struct plan *plan);
/* Sets *lsp to NULL. */
void origin_drop_lsp(struct lsp **lsp);

/* Graft and prune. Returns whether the LSP is now as planned: a leaf that is up is not moved. */
bool origin_sync_leaves(struct lsp *lsp, const struct plan *plan);
/* Why the leaf is not signalled at all; NULL if it is. */
const char *origin_leaf_problem(const struct leaf_config *config);
struct leaf *origin_find_leaf(struct lsp *lsp, in_addr_t address);
int leaf_config_compare(const void *a, const void *b);

#endif
