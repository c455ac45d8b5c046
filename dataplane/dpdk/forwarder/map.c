// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include <rte_errno.h>

#include "dataplane/dpdk/forwarder/map.h"
#include "dataplane/dpdk/forwarder/rcu.h"

void map_start(struct map *map, const char *name, size_t key_size, uint32_t capacity)
{
	struct rte_hash_parameters parameters = {
		.name = name,
		.entries = capacity + RCU_MAX_RETIRED,
		.key_len = key_size,
		.socket_id = SOCKET_ID_ANY,
		/* The second makes the capacity a promise. */
		.extra_flag =
			RTE_HASH_EXTRA_FLAGS_RW_CONCURRENCY_LF | RTE_HASH_EXTRA_FLAGS_EXT_TABLE,
	};

	*map = (struct map){ .hash = rte_hash_create(&parameters), .capacity = capacity };
	if (!map->hash)
		errx(EXIT_FAILURE, "no memory for a table of %u %s: give DPDK more", capacity,
		     name);
}

void map_put(struct map *map, const void *key, void *value)
{
	void *old = map_get(map, key);

	if (rte_hash_add_key_data(map->hash, key, value))
		errx(EXIT_FAILURE, "a table is full before its time");
	map->count += !old;
	rcu_free(old);
}

static void release_key(void *hash, int32_t position)
{
	rte_hash_free_key_with_position(hash, position);
}

void map_remove(struct map *map, const void *key)
{
	void *old = map_get(map, key);

	if (!old)
		return;
	rcu_retire(release_key, map->hash, rte_hash_del_key(map->hash, key));
	map->count--;
	rcu_free(old);
}

int map_set(struct map *map, const void *key, const void *value, size_t size)
{
	if (!value)
		map_remove(map, key);
	else if (map_is_full(map) && !map_get(map, key))
		return -E2BIG;
	else
		map_put(map, key, memcpy(allocate(size), value, size));
	return 0;
}

void *map_next(const struct map *map, uint32_t *cursor, const void **key)
{
	void *value;

	return !map->count || rte_hash_iterate(map->hash, key, &value, cursor) < 0 ? NULL : value;
}

void map_sweep(struct map *map, void (*visit)(const void *key, void *value))
{
	uint32_t before;

	do {
		uint32_t cursor = 0;
		const void *key;
		void *value;

		before = map->count;
		while ((value = map_next(map, &cursor, &key)))
			visit(key, value);
	} while (map->count != before);
}

void map_empty(struct map *map)
{
	const void *key;

	while (map->count)
		for (uint32_t cursor = 0; map_next(map, &cursor, &key);)
			map_remove(map, key);
}
