/* SPDX-License-Identifier: GPL-2.0-or-later */
/* DPDK's hash table, set up so that readers need no lock, and with its keys freed by RCU. */
#ifndef MPLSX_DPDK_MAP_H
#define MPLSX_DPDK_MAP_H

#include <stdbool.h>

#include <rte_hash.h>

struct map {
	struct rte_hash *hash;
	uint32_t count, capacity;
};

void map_start(struct map *map, const char *name, size_t key_size, uint32_t capacity);

static inline void *map_get(const struct map *map, const void *key)
{
	void *value;

	return rte_hash_lookup_data(map->hash, key, &value) < 0 ? NULL : value;
}

static inline bool map_is_full(const struct map *map)
{
	return map->count == map->capacity;
}

/* The map must have the key, or room. A value that is replaced or removed is freed in time. */
void map_put(struct map *map, const void *key, void *value);
void map_remove(struct map *map, const void *key);
/* Set the key to a copy of value, or with NULL remove it. Returns 0 or -E2BIG. */
int map_set(struct map *map, const void *key, const void *value, size_t size);
/* From a cursor of 0 on; NULL at the end. Removing on the way may hide others. */
void *map_next(const struct map *map, uint32_t *cursor, const void **key);
/* Show each value to visit, which may remove it, until a round removes nothing. */
void map_sweep(struct map *map, void (*visit)(const void *key, void *value));
void map_empty(struct map *map);

#endif
