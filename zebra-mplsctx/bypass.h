/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Paths round a next hop. The next hop's adjacency names them, so a failure is
 * one write to the back end however many labels it concerns.
 */
#ifndef MPLSX_BYPASS_H
#define MPLSX_BYPASS_H

#include "zebra-mplsctx/entry.h"

struct bypass_key {
	struct ipaddr neighbor;
	/* Empty for any. */
	char ifname[MPLSX_IFNAME_SIZE];
	/* It ends beyond the neighbour. */
	bool node;
};

PREDECL_RBTREE_UNIQ(bypasses);

struct bypass {
	struct bypasses_item item;
	struct bypass_key key;
	struct owner owner;
	char name[MPLSX_NAME_SIZE];
	/* Of its entry in bypass_space. */
	uint32_t id;
	/* The port where the neighbour was last seen, or 0. */
	ifindex_t ifindex;
	bool has_carrier;
};

int bypass_compare(const struct bypass *a, const struct bypass *b);
DECLARE_RBTREE_UNIQ(bypasses, struct bypass, item, bypass_compare);

extern struct bypasses_head bypasses;

/* Returns NULL, or why the next hop is not protected. */
const char *bypass_set(const struct bypass_key *key, struct owner owner, const char *name,
		       const struct hop_spec *hop);
void bypass_unset(const struct bypass_key *key, struct owner owner);
void bypasses_free_owned(struct owner owner);

/* Name a neighbour's bypasses in its adjacency, and if it has one and has failed, take it down. */
void bypass_protect(struct mplsx_adjacency *value, const struct mplsx_adjacency *old,
		    const struct interface *ifp);
/* Is an adjacency that it protects out of work? */
bool bypass_is_active(const struct bypass *bypass);

void bypasses_start(void);
void bypasses_finish(void);

#endif
