/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * At an ingress: measuring loss and delay towards a peer (RFC 6374 section 4).
 * Loss is booked only after a survey has shown that the traffic still ends there.
 */
#ifndef MPLSX_OAM_PEER_H
#define MPLSX_OAM_PEER_H

#include "lib/ipaddr.h"
#include "lib/typerb.h"

#include "oam/rules/ledger.h"

PREDECL_RBTREE_UNIQ(peers);

enum peer_state {
	PEER_STARTING,
	PEER_UP,
	PEER_NO_PATH,
	PEER_NO_SOURCE_LABEL,
	PEER_NO_REPLY,
	PEER_REFUSED,
};

/* A reading, or a peer's first, that is good only if a survey that began after it ends well. */
enum doubt {
	DOUBT_NONE,
	DOUBT_WAITS,
	DOUBT_IN_SURVEY,
};

struct peer {
	struct peers_item item;
	struct ipaddr address;
	uint32_t interval;
	struct event *timer;

	enum peer_state state;
	/* Why it is not up, or NULL. */
	const char *reason;
	uint32_t session;
	int64_t heard_at;
	/* Its router id, for which we have a meter; 0 until it has responded. */
	uint32_t egress;
	bool is_surveyed;
	enum doubt doubt;
	struct tally doubted;
	/* When the ledger last started from a new base. */
	int64_t based_at;
	/* What impositions pushed before they were known to end here. */
	uint64_t unmetered;

	struct ledger ledger;
	struct delays round_trip, one_way;
	uint64_t queries, responses;
	/* Times that some traffic had to be left out. */
	uint64_t gaps;
};

int peer_compare(const struct peer *a, const struct peer *b);
DECLARE_RBTREE_UNIQ(peers, struct peer, item, peer_compare);

extern struct peers_head peers;

/* The interval is in milliseconds; 0 removes the peer. */
void peer_configure(const struct ipaddr *address, uint32_t interval);
void peer_clear(struct peer *peer);
const char *peer_state_name(const struct peer *peer);

/* The back end has none of our meters. */
void peers_start_over(void);
void peers_finish(void);

#endif
