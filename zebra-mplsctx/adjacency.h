/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Where paths lead. Entries share an adjacency, so a neighbour or a port that
 * changes is one write to the back end however many labels use it.
 */
#ifndef MPLSX_ADJACENCY_H
#define MPLSX_ADJACENCY_H

#include "lib/if.h"
#include "lib/ipaddr.h"
#include "lib/typerb.h"

#include "dataplane/tables.h"

PREDECL_RBTREE_UNIQ(adjacencies);

struct adjacency {
	struct adjacencies_item item;
	uint32_t id;
	uint32_t references;
	/* Left as it was found until zebra has learnt of its interface. */
	bool adopted;
	struct mplsx_adjacency value;
};

int adjacency_compare(const struct adjacency *a, const struct adjacency *b);
DECLARE_RBTREE_UNIQ(adjacencies, struct adjacency, item, adjacency_compare);

extern struct adjacencies_head adjacencies;

struct mplsx_adjacency_key adjacency_link_key(const struct ipaddr *gateway, ifindex_t ifindex,
					      const char *ifname);
/* vrf is NULL for the default one. */
struct mplsx_adjacency_key adjacency_local_key(const char *vrf);
struct ipaddr adjacency_gateway(const struct adjacency *adjacency);
const char *adjacency_state_name(const struct adjacency *adjacency);

struct adjacency *adjacency_find(const struct mplsx_adjacency_key *key);
struct adjacency *adjacency_find_id(uint32_t id);
/* A new reference, or NULL beyond MPLSX_MAX_ADJACENCIES. */
struct adjacency *adjacency_get(const struct mplsx_adjacency_key *key);
void adjacency_put(struct adjacency *adjacency);

/* While a back end is open, follow the neighbours and write every change to it. */
int adjacencies_open(void);
void adjacencies_close(void);
/* Follow a change of interfaces; with everything, also ask again about all else. */
void adjacencies_refresh(bool everything);
/* Follow a change of one neighbour, or with NULL of any. */
void adjacencies_refresh_neighbor(const struct ipaddr *address);

void adjacency_adopt(uint32_t id, const struct mplsx_adjacency *value);
/* Give back the references that adoption took. */
void adjacencies_adopted(void);
/* The configuration has been read, so adopted ones follow it from now on. */
void adjacencies_configured(void);
/* The hold time is over: an interface that zebra does not know by now is gone. */
void adjacencies_sweep_stale(void);

#endif
