// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dataplane/dpdk/forwarder/fib.h"
#include "dataplane/dpdk/forwarder/routes.h"

#define MAX_WEIGHT 65536U

struct prefix {
	uint32_t index;
	struct route *routes;
};

struct family {
	/* The workers route it. */
	bool routed;
	bool overflowed;
	/* A route found no room since the last copy began. */
	bool overflowed_lately;
	uint32_t prefixes;
	/* What they take at most. */
	uint32_t blocks;
	/* The count that reached its limit. Below relieved_at, what found no room may now. */
	const uint32_t *exhausted;
	uint32_t relieved_at;
};

const struct route for_the_kernel = {};

static struct map prefixes;
/* By the index that the FIB gives. */
static const struct route **best;
static uint32_t *free_indices;
static uint32_t free_count, next_index = INDEX_FIRST;

static uint32_t generation;
static struct ip_routing state;
static struct family ipv4, ipv6;

void routes_start(uint32_t capacity)
{
	size_t indices = INDEX_FIRST + capacity + RCU_MAX_RETIRED;

	fib_start(capacity);
	map_start(&prefixes, "routes", sizeof(struct ip_prefix), capacity);
	best = allocate_sparse(indices * sizeof(*best));
	free_indices = allocate(indices * sizeof(*free_indices));
	best[INDEX_WIPED] = &for_the_kernel;
}

const struct route *routes_lookup(int ip_version, const void *destination)
{
	uint64_t index = INDEX_WIPED;

	if (ip_version == 4 && FETCH(ipv4.routed))
		index = fib4_lookup(destination);
	else if (ip_version == 6 && FETCH(ipv6.routed))
		index = fib6_lookup(destination);
	return FETCH(best[index]);
}

static struct family *family_of(const struct ip_prefix *key)
{
	return key->ip_version == 4 ? &ipv4 : &ipv6;
}

static void publish_state(void)
{
	PUBLISH(ipv4.routed, state.ipv4 && !ipv4.overflowed);
	PUBLISH(ipv6.routed, state.ipv6 && !ipv6.overflowed);
}

/* Without that route, its packets would follow a shorter prefix. */
static void overflow(struct family *family, const uint32_t *exhausted)
{
	const char *name = family == &ipv4 ? "IPv4" : "IPv6";

	if (!family->overflowed)
		warnx("the pool of %s %s is used up, so the kernel routes all %s packets; "
		      "raise --routes",
		      exhausted == &prefixes.count ? "IP" : name,
		      exhausted == &family->blocks ? "blocks" : "prefixes", name);
	family->overflowed = family->overflowed_lately = true;
	family->exhausted = exhausted;
	family->relieved_at = *exhausted - *exhausted / 16;
	publish_state();
}

static bool newly_relieved(struct family *family)
{
	bool relieved = family->overflowed && *family->exhausted < family->relieved_at;

	if (relieved)
		family->relieved_at = 0;
	return relieved;
}

bool routes_want_copy(void)
{
	bool relieved = newly_relieved(&ipv4);

	return newly_relieved(&ipv6) || relieved;
}

static bool rebuild_ipv6(void)
{
	struct fib_entry *entries = allocate((ipv6.prefixes + 1) * sizeof(*entries));
	const struct prefix *prefix;
	uint32_t cursor = 0;
	size_t count = 0;
	const void *key;
	bool fits;

	while ((prefix = map_next(&prefixes, &cursor, &key))) {
		struct fib_entry entry = { *(const struct ip_prefix *)key, prefix->index };

		if (entry.prefix.ip_version == 6 && entry.prefix.length)
			entries[count++] = entry;
	}
	fits = fib6_rebuild(entries, count);
	free(entries);
	return fits;
}

static void release_index(void *unused, int32_t index)
{
	free_indices[free_count++] = index;
}

/* Returns false if its family has overflowed. */
static bool enter_in_fib(const struct ip_prefix *key, uint32_t index)
{
	struct family *family = family_of(key);
	int result = fib_add(key, index);

	if (result == -ENOSPC && family == &ipv6 && fib6_is_worn() && rebuild_ipv6())
		result = fib_add(key, index);
	if (result)
		overflow(family, result == -ENOSPC ? &family->blocks : &family->prefixes);
	return !result;
}

static struct prefix *prefix_add(const struct ip_prefix *key)
{
	uint32_t index = key->ip_version == 4 ? INDEX_DEFAULT4 : INDEX_DEFAULT6;
	struct family *family = family_of(key);
	struct prefix *prefix;

	if (map_is_full(&prefixes)) {
		overflow(family, &prefixes.count);
		return NULL;
	}
	if (key->length) {
		index = free_count ? free_indices[--free_count] : next_index++;
		PUBLISH(best[index], &for_the_kernel);
		if (!enter_in_fib(key, index)) {
			rcu_retire(release_index, NULL, (int32_t)index);
			return NULL;
		}
	}
	prefix = allocate(sizeof(*prefix));
	prefix->index = index;
	map_put(&prefixes, key, prefix);
	family->prefixes++;
	family->blocks += fib_blocks(key);
	return prefix;
}

static void prefix_remove(struct ip_prefix key, uint32_t index)
{
	struct family *family = family_of(&key);

	map_remove(&prefixes, &key);
	family->prefixes--;
	family->blocks -= fib_blocks(&key);
	/* An index that stays leaves its packets to the kernel. */
	if (key.length && fib_remove(&key))
		rcu_retire(release_index, NULL, (int32_t)index);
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
	if (!prefix && item->verb == ITEM_SET)
		prefix = prefix_add(key);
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
		ipv4.overflowed_lately = ipv6.overflowed_lately = false;
		return;
	}
	map_sweep(&prefixes, remove_old_routes);
	neighbors_sweep(generation);
	/* What did not fit may have been written in part. */
	if (ipv6.overflowed && !ipv6.overflowed_lately && !rebuild_ipv6())
		overflow(&ipv6, &ipv6.blocks);
	state = *routing;
	ipv4.overflowed = ipv4.overflowed_lately;
	ipv6.overflowed = ipv6.overflowed_lately;
	publish_state();
}

struct ip_routing routes_status(void)
{
	struct ip_routing status = state;

	status.ipv4 = ipv4.routed;
	status.ipv6 = ipv6.routed;
	status.overflowed = ipv4.overflowed || ipv6.overflowed;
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
