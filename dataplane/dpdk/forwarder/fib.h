/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From an address to the index of its longest prefix, by DPDK's FIB libraries. */
#ifndef MPLSX_DPDK_FIB_H
#define MPLSX_DPDK_FIB_H

#include <rte_fib.h>
#include <rte_fib6.h>

#include "dataplane/dpdk/forwarder/rcu.h"
#include "dataplane/dpdk/item.h"
#include "dataplane/packet.h"

/*
 * A lookup that races with a removal may read a wiped block, so 0 must be
 * harmless. The default routes stay out of the FIB, where a change to one would
 * rewrite 16 million words.
 */
enum {
	INDEX_WIPED,
	INDEX_DEFAULT4,
	INDEX_DEFAULT6,
	INDEX_FIRST
};

struct fib_entry {
	struct ip_prefix prefix;
	uint32_t index;
};

extern struct rte_fib *fib4;
/* NULL while the workers have none. */
extern struct rte_fib6 *published_fib6;

void fib_start(uint32_t capacity);
/* Returns 0, -ENOSPC for want of blocks, or another error for want of room for prefixes. */
int fib_add(const struct ip_prefix *prefix, uint32_t index);
/* Returns false if lookups may still give its index. */
bool fib_remove(const struct ip_prefix *prefix);
/* The most blocks that the prefix takes from its family's pool. */
uint32_t fib_blocks(const struct ip_prefix *prefix);

/* DPDK counts a removed IPv6 prefix's blocks as taken. Whether a new table would gain many. */
bool fib6_is_worn(void);
/* Put a table of these entries, which it sorts, in place of the old. False if they do not fit. */
bool fib6_rebuild(struct fib_entry *entries, size_t count);

static inline uint64_t fib4_lookup(const void *destination)
{
	uint32_t address = mplsx_be32(*(const wire32 *)destination);
	uint64_t index = INDEX_WIPED;

	rte_fib_lookup_bulk(fib4, &address, &index, 1);
	return index;
}

static inline uint64_t fib6_lookup(const void *destination)
{
	struct rte_fib6 *table = FETCH(published_fib6);
	uint64_t index = INDEX_WIPED;

	/* The type of an address differs between releases of DPDK. */
	if (table)
		rte_fib6_lookup_bulk(table, (void *)destination, &index, 1);
	return index;
}

#endif
