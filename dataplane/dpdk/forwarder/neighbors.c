// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "dataplane/dpdk/forwarder/neighbors.h"

#define MAX_NEIGHBORS 65536

struct map neighbors;

static uint32_t known_count, kept_generation;

void neighbors_start(void)
{
	map_start(&neighbors, "neighbours", sizeof(struct ip_neighbor), MAX_NEIGHBORS);
}

static struct neighbor *neighbor_get(const struct ip_neighbor *key)
{
	struct neighbor *neighbor = map_get(&neighbors, key);

	if (!neighbor && !map_is_full(&neighbors)) {
		neighbor = allocate(sizeof(*neighbor));
		neighbor->key = *key;
		map_put(&neighbors, key, neighbor);
	}
	return neighbor;
}

static void remove_if_unused(struct neighbor *neighbor)
{
	if (!neighbor->routes && !neighbor->where.known)
		map_remove(&neighbors, &neighbor->key);
}

void neighbors_set(const struct ip_neighbor *key, const uint8_t *mac, uint32_t generation)
{
	const struct port *port = port_by_ifindex(key->ifindex);
	struct neighbor *neighbor = neighbor_get(key);
	union whereabouts where = {};

	if (!neighbor)
		return;
	if (mac && port) {
		memcpy(where.mac, mac, sizeof(where.mac));
		where.port = port->link.id;
		where.known = true;
	}
	known_count += where.known - neighbor->where.known;
	neighbor->generation = generation;
	PUBLISH(neighbor->where.word, where.word);
	remove_if_unused(neighbor);
}

static void forget_if_old(const void *key, void *value)
{
	const struct neighbor *neighbor = value;

	if (neighbor->generation != kept_generation)
		neighbors_set(key, NULL, kept_generation);
}

void neighbors_sweep(uint32_t generation)
{
	kept_generation = generation;
	map_sweep(&neighbors, forget_if_old);
}

uint32_t neighbors_known(void)
{
	return known_count;
}

struct neighbor *neighbor_hold(const struct ip_neighbor *key)
{
	struct neighbor *neighbor = neighbor_get(key);

	if (neighbor)
		neighbor->routes++;
	return neighbor;
}

void neighbor_release(struct neighbor *neighbor)
{
	if (neighbor) {
		neighbor->routes--;
		remove_if_unused(neighbor);
	}
}
