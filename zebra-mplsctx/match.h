/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The addresses by which the back end knows an unlabelled packet for ours. */
#ifndef MPLSX_MATCH_H
#define MPLSX_MATCH_H

#include "lib/if.h"
#include "lib/ipaddr.h"

#include "zebra-mplsctx/space.h"

PREDECL_RBTREE_UNIQ(matches);

struct match {
	struct matches_item item;
	struct mplsx_match_key key;
	struct mplsx_match value;
	bool stale;
	/* A tunnel's, held for the back end's sake. */
	struct space *space;
	/* Keeps us in the group on value.ifindex, so that routers and switches send it; or -1. */
	int membership;
};

int match_compare(const struct match *a, const struct match *b);
DECLARE_RBTREE_UNIQ(matches, struct match, item, match_compare);

extern struct matches_head matches;

/* source may be IPADDR_NONE. */
struct mplsx_match_key match_key(enum mplsx_match_kind kind, const struct ipaddr *source,
				 const struct ipaddr *destination);
struct ipaddr match_source(const struct mplsx_match_key *key);
struct ipaddr match_destination(const struct mplsx_match_key *key);

struct match *match_find(const struct mplsx_match_key *key);
/* Is there room for this one, and one more? */
bool match_has_room(const struct mplsx_match_key *key);
void match_set(const struct mplsx_match_key *key, const struct mplsx_match *value);
void match_unset(const struct mplsx_match_key *key);

/* Tell a back end that has just started. */
void matches_write_all(void);
/* The back end has closed. */
void matches_close(void);
void match_adopt(const struct mplsx_match_key *key, const struct mplsx_match *value);
void matches_sweep_stale(void);

#endif
