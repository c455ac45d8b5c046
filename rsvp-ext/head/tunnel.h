/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The tunnels and trees that start here. Each has an LSP in use; while it makes
 * before it breaks, also the next one and then the last.
 */
#ifndef RSVP_TUNNEL_H
#define RSVP_TUNNEL_H

#include "rsvp-ext/engine/lsp.h"

struct leaf_config {
	in_addr_t address;
	/* Empty to follow the IGP. */
	char path[LSP_NAME_SIZE];
};

struct tunnel_config {
	/* 0 to derive it from the name. */
	uint16_t id;
	uint32_t bandwidth;
	uint8_t setup, hold;
	bool fixed_filter, shutdown;
	char over[LSP_NAME_SIZE];
	/* Sorted by address. A point-to-point tunnel has at most one. */
	size_t leaf_count;
	struct leaf_config *leaves;
};

PREDECL_RBTREE_UNIQ(tunnels);
PREDECL_DLIST(unsynced);
PREDECL_DLIST(inners);
PREDECL_DLIST(tunnel_steers);

struct tunnel {
	struct tunnels_item item;
	struct unsynced_item unsynced_item;
	struct inners_item inner_item;
	char name[LSP_NAME_SIZE];
	bool is_tree;
	struct tunnel_config config;
	struct tunnel_steers_head steers;

	/* Why it has no LSP. */
	const char *problem;
	/* Other trees run inside it. */
	bool is_outer;
	uint16_t derived_id, last_lsp_id;
	struct lsp *current, *next, *last;
	bool up, wants_new_lsp;
	/* Of where its steered traffic goes. */
	uint32_t steering_digest;

	struct timer timer;
	/* Each NEVER unless it is awaited. */
	msec_t retry_at, switch_at, last_until;
	uint32_t retries, failures_in_a_row;
};

int tunnel_compare(const struct tunnel *a, const struct tunnel *b);
DECLARE_RBTREE_UNIQ(tunnels, struct tunnel, item, tunnel_compare);

extern struct tunnels_head tunnels;
extern const struct tunnel_handlers tunnel_handlers;

struct tunnel *tunnel_find(const char *name, bool is_tree);
/* Create or change it. The leaves are copied, and need not be sorted. */
struct tunnel *tunnel_configure(const char *name, bool is_tree, const struct tunnel_config *config);
void tunnel_delete(struct tunnel *tunnel);
void tunnel_renew(struct tunnel *tunnel);
/* Something on which any of them may depend has changed. */
void tunnels_review(void);
void tunnels_finish(void);

/* The tree that it runs inside, or NULL. */
struct tunnel *tunnel_outer(const struct tunnel *tunnel);

#endif
