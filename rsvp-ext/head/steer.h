/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The traffic that enters tunnels. A prefix is shared among the tunnels that
 * are up; a multicast flow takes the first such tree, by name.
 */
#ifndef RSVP_STEER_H
#define RSVP_STEER_H

#include "rsvp-ext/head/tunnel.h"
#include "rsvp-ext/system/forwarder.h"

struct steer_key {
	/* A tree's group, as a host prefix, and its source. */
	struct prefix_ipv4 prefix;
	in_addr_t source;
};

PREDECL_RBTREE_UNIQ(steers);

struct steer {
	struct steers_item item;
	struct tunnel_steers_item tunnel_item;
	struct steer_key key;
	struct tunnel *tunnel;
	/* zebra has been told to send it into this tunnel; and why it would not, or empty. */
	bool active;
	char refusal[64];
	/* Scratch, while the configuration is compared with the old. */
	bool listed;
};

DECLARE_DLIST(tunnel_steers, struct steer, tunnel_item);

void steering_set(struct tunnel *tunnel, const struct steer_key *keys, size_t count);
/* Its LSP may have changed. */
void steering_update(struct tunnel *tunnel);

/* Whether the tail of a point-to-point LSP has said that it processes source labels. */
bool lsp_takes_source_labels(struct lsp *lsp);
/* What has entered the LSP at its head. False if that is unknown. */
bool steering_count(struct lsp *lsp, struct traffic *sum);

#endif
