// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "dataplane/dpdk/forwarder/fib.h"

/* Longer prefixes take blocks of 1 KB from a pool, each for 8 more bits. */
#define FIRST_LEVEL_BITS 24
#define MIN_POOL	 1024U
/* A table that is all but full would else be rebuilt at every change. */
#define WORN_FRACTION 16

struct rte_fib *fib4;
struct rte_fib6 *published_fib6;

static struct rte_fib6 *fib6;
static struct rte_fib6_conf fib6_conf;
/* Of the prefixes that were removed from fib6. */
static uint64_t lost_blocks;

static struct rte_fib6 *fib6_new(void)
{
	static uint16_t serial;
	char name[sizeof("ipv6-65535")];
	struct rte_fib6 *table;

	snprintf(name, sizeof(name), "ipv6-%u", serial++);
	table = rte_fib6_create(name, SOCKET_ID_ANY, &fib6_conf);
	/* Lookups come one at a time, which the vector code only slows. */
	if (table)
		rte_fib6_select_lookup(table, RTE_FIB6_LOOKUP_TRIE_SCALAR);
	return table;
}

void fib_start(uint32_t capacity)
{
	struct rte_fib_conf fib4_conf = {
		.type = RTE_FIB_DIR24_8,
		.default_nh = INDEX_DEFAULT4,
		.max_routes = (int)capacity,
		.dir24_8 = { RTE_FIB_DIR24_8_4B, RTE_MAX(capacity / 8, MIN_POOL) },
	};

	fib6_conf = (struct rte_fib6_conf){
		.type = RTE_FIB6_TRIE,
		.default_nh = INDEX_DEFAULT6,
		.max_routes = (int)RTE_MAX(capacity / 4, MIN_POOL),
		.trie = { RTE_FIB6_TRIE_4B, RTE_MAX(capacity / 2, MIN_POOL) },
	};
	fib4 = rte_fib_create("ipv4", SOCKET_ID_ANY, &fib4_conf);
	published_fib6 = fib6 = fib6_new();
	if (!fib4 || !fib6)
		errx(EXIT_FAILURE, "no memory for a table of %u routes: give DPDK more", capacity);
	rte_fib_select_lookup(fib4, RTE_FIB_LOOKUP_DIR24_8_SCALAR_MACRO);
}

uint32_t fib_blocks(const struct ip_prefix *prefix)
{
	return prefix->length > FIRST_LEVEL_BITS ? (prefix->length - FIRST_LEVEL_BITS + 7) / 8 : 0;
}

static uint32_t address4(const struct ip_prefix *prefix)
{
	return mplsx_be32(*(const wire32 *)prefix->address);
}

int fib_add(const struct ip_prefix *prefix, uint32_t index)
{
	if (prefix->ip_version == 4)
		return rte_fib_add(fib4, address4(prefix), prefix->length, index);
	return rte_fib6_add(fib6, (const void *)prefix->address, prefix->length, index);
}

bool fib_remove(const struct ip_prefix *prefix)
{
	int result;

	if (prefix->ip_version == 4) {
		result = rte_fib_delete(fib4, address4(prefix), prefix->length);
	} else {
		result = rte_fib6_delete(fib6, (const void *)prefix->address, prefix->length);
		lost_blocks += fib_blocks(prefix);
	}
	/* The library would give a block to another prefix while a worker reads it. */
	if (fib_blocks(prefix))
		rcu_reclaim();
	return !result || result == -ENOENT;
}

bool fib6_is_worn(void)
{
	return lost_blocks >= fib6_conf.trie.num_tbl8 / WORN_FRACTION;
}

static int by_length(const void *a, const void *b)
{
	return ((const struct fib_entry *)a)->prefix.length -
	       ((const struct fib_entry *)b)->prefix.length;
}

/* The workers go over to table. */
static void retire_fib6(struct rte_fib6 *table)
{
	PUBLISH(published_fib6, table);
	rcu_reclaim();
	rte_fib6_free(fib6);
	fib6 = table;
}

static bool fill(struct rte_fib6 *table, const struct fib_entry *entries, size_t count)
{
	for (const struct fib_entry *entry = entries; entry < entries + count; entry++)
		if (rte_fib6_add(table, (const void *)entry->prefix.address, entry->prefix.length,
				 entry->index))
			return false;
	return true;
}

static bool rebuild_in_place(const struct fib_entry *entries, size_t count)
{
	warnx("no memory for a second IPv6 table, so the kernel routes IPv6 while it is rebuilt");
	retire_fib6(NULL);
	fib6 = fib6_new();
	if (!fib6)
		errx(EXIT_FAILURE, "out of memory");
	if (!fill(fib6, entries, count))
		return false;
	PUBLISH(published_fib6, fib6);
	return true;
}

bool fib6_rebuild(struct fib_entry *entries, size_t count)
{
	struct rte_fib6 *table = fib6_new();

	lost_blocks = 0;
	/* A prefix is charged only for the blocks below one that covers it already. */
	qsort(entries, count, sizeof(*entries), by_length);
	if (!table)
		return rebuild_in_place(entries, count);
	if (!fill(table, entries, count)) {
		rte_fib6_free(table);
		return false;
	}
	retire_fib6(table);
	return true;
}
