// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <rte_fib.h>
#include <rte_fib6.h>

#include "dataplane/dpdk/forwarder/routes.h"
#include "dataplane/packet.h"

/*
 * What the FIB gives is an index of best[]. A lookup that races with a removal
 * may read a wiped block, so 0 must be harmless. The default routes stay out of
 * the FIB, where a change to one would rewrite 16 million words.
 */
enum {
	INDEX_WIPED,
	INDEX_DEFAULT4,
	INDEX_DEFAULT6,
	INDEX_FIRST
};

/* Longer prefixes take blocks from a pool. */
#define FIRST_LEVEL_BITS 24
#define MIN_BLOCKS	 1024U
#define MAX_WEIGHT	 65536U

struct prefix {
	uint32_t index;
	struct route *routes;
};

const struct route for_the_kernel = {};

static struct rte_fib *fib4;
static struct rte_fib6 *fib6;
static struct map prefixes;
static const struct route **best;
static uint32_t *free_indices;
static uint32_t free_count, next_index = INDEX_FIRST;

static uint32_t generation;
static struct ip_routing state;
/* A route found no room since the last copy began. */
static bool overflowed_lately;
/* With so few prefixes, those that found no room may now. */
static uint32_t relieved_at;
static bool routes_ipv4, routes_ipv6;

void routes_start(uint32_t capacity)
{
	struct rte_fib_conf four = {
		.type = RTE_FIB_DIR24_8,
		.default_nh = INDEX_DEFAULT4,
		.max_routes = (int)capacity,
		.dir24_8 = { RTE_FIB_DIR24_8_4B, RTE_MAX(capacity / 64, MIN_BLOCKS) },
	};
	struct rte_fib6_conf six = {
		.type = RTE_FIB6_TRIE,
		.default_nh = INDEX_DEFAULT6,
		.max_routes = (int)RTE_MAX(capacity / 4, MIN_BLOCKS),
		.trie = { RTE_FIB6_TRIE_4B, RTE_MAX(capacity / 8, MIN_BLOCKS) },
	};
	size_t indices = INDEX_FIRST + capacity + RCU_MAX_RETIRED;

	fib4 = rte_fib_create("ipv4", SOCKET_ID_ANY, &four);
	fib6 = rte_fib6_create("ipv6", SOCKET_ID_ANY, &six);
	if (!fib4 || !fib6)
		errx(EXIT_FAILURE, "no memory for a table of %u routes: give DPDK more", capacity);
	/* Lookups come one at a time, which the vector code only slows. */
	rte_fib_select_lookup(fib4, RTE_FIB_LOOKUP_DIR24_8_SCALAR_MACRO);
	rte_fib6_select_lookup(fib6, RTE_FIB6_LOOKUP_TRIE_SCALAR);
	map_start(&prefixes, "routes", sizeof(struct ip_prefix), capacity);
	best = allocate_sparse(indices * sizeof(*best));
	free_indices = allocate(indices * sizeof(*free_indices));
	best[INDEX_WIPED] = &for_the_kernel;
}

const struct route *routes_lookup(int ip_version, const void *destination)
{
	uint64_t index = INDEX_WIPED;

	if (ip_version == 4 && FETCH(routes_ipv4)) {
		uint32_t address = mplsx_be32(*(const wire32 *)destination);

		rte_fib_lookup_bulk(fib4, &address, &index, 1);
	} else if (ip_version == 6 && FETCH(routes_ipv6)) {
		/* The type of an address differs between releases of DPDK. */
		rte_fib6_lookup_bulk(fib6, (void *)destination, &index, 1);
	}
	return FETCH(best[index]);
}

static void publish_state(void)
{
	PUBLISH(routes_ipv4, state.ipv4 && !state.overflowed);
	PUBLISH(routes_ipv6, state.ipv6 && !state.overflowed);
}

/* Without that route, its packets would follow a shorter prefix. */
static void overflow(void)
{
	if (!state.overflowed)
		warnx("the routing table is full, so the kernel routes all IP packets; "
		      "raise --routes");
	state.overflowed = overflowed_lately = true;
	relieved_at = prefixes.count - prefixes.count / 16;
	publish_state();
}

bool routes_want_copy(void)
{
	bool relieved = state.overflowed && prefixes.count < relieved_at;

	if (relieved)
		relieved_at = 0;
	return relieved;
}

/* With INDEX_WIPED, remove it. */
static int fib_write(const struct ip_prefix *key, uint32_t index)
{
	uint32_t address = mplsx_be32(*(const wire32 *)key->address);
	const void *address6 = key->address;

	if (key->ip_version == 4)
		return index ? rte_fib_add(fib4, address, key->length, index)
			     : rte_fib_delete(fib4, address, key->length);
	return index ? rte_fib6_add(fib6, address6, key->length, index)
		     : rte_fib6_delete(fib6, address6, key->length);
}

static void release_index(void *unused, int32_t index)
{
	free_indices[free_count++] = index;
}

static struct prefix *prefix_add(const struct ip_prefix *key)
{
	uint32_t index = key->ip_version == 4 ? INDEX_DEFAULT4 : INDEX_DEFAULT6;
	struct prefix *prefix;

	if (map_is_full(&prefixes))
		return NULL;
	if (key->length) {
		index = free_count ? free_indices[--free_count] : next_index++;
		PUBLISH(best[index], &for_the_kernel);
		if (fib_write(key, index)) {
			rcu_retire(release_index, NULL, (int32_t)index);
			return NULL;
		}
	}
	prefix = allocate(sizeof(*prefix));
	prefix->index = index;
	map_put(&prefixes, key, prefix);
	return prefix;
}

static void prefix_remove(struct ip_prefix key, uint32_t index)
{
	map_remove(&prefixes, &key);
	if (!key.length)
		return;
	if (fib_write(&key, INDEX_WIPED)) {
		/* The index stays, and leaves its packets to the kernel. */
		return;
	}
	rcu_retire(release_index, NULL, (int32_t)index);
	/* The library would give a block to another prefix while a worker reads it. */
	if (key.length > FIRST_LEVEL_BITS)
		rcu_reclaim();
}

static struct route *route_new(const struct item *item)
{
	struct route *route = allocate(sizeof(*route) + item->hop_count * sizeof(struct hop));
	uint32_t weights = 0;

	route->rank = item->route.rank;
	route->signature = item->route.signature;
	route->generation = generation;
	route->mtu = item->route.mtu ?: UINT32_MAX;
	route->local = item->route.local;
	route->hop_count = item->hop_count;
	for (size_t i = 0; i < item->hop_count; i++) {
		const struct ip_hop *wanted = &item->hops[i];
		struct hop *hop = &route->hops[i];

		hop->ifindex = wanted->gateway.ifindex;
		hop->imposition = wanted->imposition;
		weights += wanted->weight ? RTE_MIN(wanted->weight, MAX_WEIGHT) : 1;
		hop->weight_end = weights;
		if (wanted->gateway.ip_version && !hop->imposition) {
			hop->gateway = neighbor_hold(&wanted->gateway);
			route->doubtful |= !hop->gateway;
		}
	}
	return route;
}

/* Move the route at *place to the list of those that are to go. */
static void unlink_route(struct route **place, struct route **gone)
{
	struct route *route = *place;

	*place = route->next;
	route->next = *gone;
	*gone = route;
}

/* Publish the prefix's best route, and only then let go of the others. */
static void settle(const struct ip_prefix *key, struct prefix *prefix, struct route *gone)
{
	const struct route *first = prefix->routes;

	if (!first)
		first = key->length ? &for_the_kernel : NULL;
	else if (!first->local &&
		 (first->doubtful || (first->next && first->next->rank == first->rank)))
		first = &for_the_kernel;
	PUBLISH(best[prefix->index], first);

	while (gone) {
		struct route *route = gone;

		gone = route->next;
		for (size_t i = 0; i < route->hop_count; i++)
			neighbor_release(route->hops[i].gateway);
		rcu_free(route);
	}
	if (!prefix->routes)
		prefix_remove(*key, prefix->index);
}

int routes_change(const struct item *item)
{
	const struct ip_route *wanted = &item->route;
	const struct ip_prefix *key = &wanted->prefix;
	struct route **place, *gone = NULL;
	struct prefix *prefix;

	if ((key->ip_version != 4 && key->ip_version != 6) ||
	    key->length > (key->ip_version == 4 ? 32 : 128))
		return -EINVAL;
	prefix = map_get(&prefixes, key);
	if (!prefix && item->verb == ITEM_SET && !(prefix = prefix_add(key)))
		overflow();
	if (!prefix)
		return 0;

	for (place = &prefix->routes; *place && (*place)->rank <= wanted->rank;)
		if ((*place)->rank == wanted->rank &&
		    (wanted->replaces || (*place)->signature == wanted->signature))
			unlink_route(place, &gone);
		else
			place = &(*place)->next;

	if (item->verb == ITEM_SET) {
		struct route *route = route_new(item);

		route->next = *place;
		*place = route;
	} else if (!gone || key->ip_version == 6) {
		/* The kernel adds and removes the hops of an IPv6 route one by one. */
		for (struct route *route = prefix->routes; route; route = route->next)
			route->doubtful |= route->rank == wanted->rank;
	}
	settle(key, prefix, gone);
	return 0;
}

void routes_set_neighbor(const struct item *item)
{
	neighbors_set(&item->neighbor, item->verb == ITEM_SET ? item->mac : NULL, generation);
}

static void remove_old_routes(const void *key, void *value)
{
	struct prefix *prefix = value;
	struct route *gone = NULL;

	for (struct route **place = &prefix->routes; *place;)
		if ((*place)->generation != generation)
			unlink_route(place, &gone);
		else
			place = &(*place)->next;
	if (gone)
		settle(key, prefix, gone);
}

void routes_set_routing(const struct ip_routing *routing)
{
	if (!routing->complete) {
		generation++;
		overflowed_lately = false;
		return;
	}
	map_sweep(&prefixes, remove_old_routes);
	neighbors_sweep(generation);
	state = *routing;
	state.overflowed = overflowed_lately;
	publish_state();
}

struct ip_routing routes_status(void)
{
	struct ip_routing status = state;

	status.ipv4 = routes_ipv4;
	status.ipv6 = routes_ipv6;
	status.routes = prefixes.count;
	status.neighbors = neighbors_known();
	return status;
}

void routes_reset(void)
{
	state = (struct ip_routing){};
	publish_state();
	routes_set_routing(&state);
	routes_set_routing(&(struct ip_routing){ .complete = true });
	state.complete = false;
}
