/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Label spaces. A named one lives while something refers to it. */
#ifndef MPLSX_SPACE_H
#define MPLSX_SPACE_H

#include "lib/ipaddr.h"
#include "lib/typesafe.h"
#include "lib/typerb.h"

#include "dataplane/tables.h"

PREDECL_RBTREE_UNIQ(spaces);
PREDECL_RBTREE_UNIQ(space_entries);

struct space {
	struct spaces_item item;
	uint32_t id;
	uint32_t references;
	char name[MPLSX_NAME_SIZE];
	/* IPADDR_NONE without one. */
	struct ipaddr root;
	struct space_entries_head entries;
};

int space_compare(const struct space *a, const struct space *b);
DECLARE_RBTREE_UNIQ(spaces, struct space, item, space_compare);

extern struct space platform_space;
/* Its entries are the stacks that routes push, by id. */
extern struct space imposition_space;
/* Its entries are the branches of multicast flows, by id. */
extern struct space multicast_space;
/* Its entries are the paths of bypasses, by id. */
extern struct space bypass_space;
extern struct spaces_head named_spaces;

void spaces_start(void);

struct space *space_find(const char *name);
struct space *space_find_id(uint32_t id);
/* A new reference, to a new space if need be. NULL beyond MPLSX_MAX_SPACES. */
struct space *space_get(const char *name);
struct space *space_hold(struct space *space);
void space_put(struct space *space);

/* Has it a root or an entry, or is it only referred to? */
bool space_is_defined(const struct space *space);

/* Our own, such as that of a LAN's context labels, which no user names or lists. */
#define INTERNAL_SPACE_PREFIX "lan:"
bool space_is_internal(const struct space *space);

/* Calls visit for every space, the built-in ones first. It may free entries. */
void spaces_walk(void (*visit)(struct space *space, void *arg), void *arg);

/* A space that the back end already has. */
void space_adopt(uint32_t id, const char *name);
/* Give back the references that adoption took. */
void spaces_adopted(void);
/* Tell a back end that has just started. */
void spaces_write_all(void);

#endif
