// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/vrf.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/adjacency.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/neighbor.h"
#include "zebra-mplsctx/resolve.h"

DEFINE_MTYPE_STATIC(MPLSX, ADJACENCY, "MPLS adjacency");

#define POLL_SECONDS 1

struct adjacencies_head adjacencies = INIT_RBTREE_UNIQ(adjacencies);

static struct adjacency *adjacencies_by_id[MPLSX_MAX_ADJACENCIES];
static uint32_t last_id;
static bool configured;
static struct event *poll_timer;

/* By gateway first, so that those of one neighbour stand together. */
int adjacency_compare(const struct adjacency *a, const struct adjacency *b)
{
	const struct mplsx_adjacency_key *x = &a->value.key, *y = &b->value.key;

	return memcmp(x->gateway, y->gateway, sizeof(x->gateway)) ?: memcmp(x, y, sizeof(*x));
}

struct mplsx_adjacency_key adjacency_link_key(const struct ipaddr *gateway, ifindex_t ifindex,
					      const char *ifname)
{
	struct mplsx_adjacency_key key = { .kind = MPLSX_ADJACENCY_LINK, .ifindex = ifindex };

	key.ip_version = address_version(gateway);
	address_to_table(key.gateway, gateway);
	if (ifname)
		strlcpy(key.ifname, ifname, sizeof(key.ifname));
	return key;
}

struct mplsx_adjacency_key adjacency_local_key(const char *vrf)
{
	struct mplsx_adjacency_key key = { .kind = MPLSX_ADJACENCY_LOCAL };

	if (vrf && !strmatch(vrf, VRF_DEFAULT_NAME))
		strlcpy(key.ifname, vrf, sizeof(key.ifname));
	return key;
}

struct ipaddr adjacency_gateway(const struct adjacency *adjacency)
{
	return address_from_table(adjacency->value.key.gateway, adjacency->value.key.ip_version);
}

const char *adjacency_state_name(const struct adjacency *adjacency)
{
	if (adjacency->value.state == MPLSX_ADJACENCY_UP)
		return "up";
	return adjacency->value.state == MPLSX_ADJACENCY_UNRESOLVED ? "unresolved" : "down";
}

/* The kernel tells of no neighbour that never answers, and we do not hear of its routes. */
static bool needs_polling(const struct mplsx_adjacency *value)
{
	return value->state == MPLSX_ADJACENCY_UNRESOLVED ||
	       value->key.kind == MPLSX_ADJACENCY_TUNNEL;
}

static void poll_adjacencies(struct event *event);

static void refresh(struct adjacency *adjacency, enum resolve_scope scope)
{
	struct mplsx_adjacency value =
		resolve_adjacency(&adjacency->value, adjacency->adopted ? RESOLVE_ALL : scope);

	if (needs_polling(&value))
		event_add_timer(zrouter.master, poll_adjacencies, NULL, POLL_SECONDS, &poll_timer);

	/* After a restart, we have yet to learn of interfaces and of the configuration. */
	if (adjacency->adopted) {
		if (!value.ifindex || (!configured && value.key.kind != MPLSX_ADJACENCY_LINK))
			return;
		/* A daemon that asked for the context label may not have connected yet. */
		if (value.key.kind == MPLSX_ADJACENCY_LAN && adjacency->value.context_label &&
		    !value.context_label)
			return;
		if (!configured)
			value.flags |= adjacency->value.flags & MPLSX_ADJACENCY_UPSTREAM;
		adjacency->adopted = !configured;
	}
	if (memcmp(&value, &adjacency->value, sizeof(value)) != 0) {
		adjacency->value = value;
		backend->write_adjacency(adjacency->id, &value);
	}
}

static void poll_adjacencies(struct event *event)
{
	struct adjacency *adjacency;

	frr_each (adjacencies, &adjacencies, adjacency)
		if (needs_polling(&adjacency->value))
			refresh(adjacency, RESOLVE_ALL);
}

void adjacencies_configured(void)
{
	configured = true;
	adjacencies_refresh(true);
}

void adjacencies_refresh(bool everything)
{
	struct adjacency *adjacency;

	frr_each (adjacencies, &adjacencies, adjacency)
		refresh(adjacency, everything ? RESOLVE_ALL : RESOLVE_PORT);
}

void adjacencies_refresh_neighbor(const struct ipaddr *address)
{
	struct adjacency first = {}, *adjacency;
	struct mplsx_adjacency_key key;

	if (!address) {
		adjacencies_refresh(true);
		return;
	}
	key = adjacency_link_key(address, 0, NULL);
	memcpy(first.value.key.gateway, key.gateway, sizeof(key.gateway));
	for (adjacency = adjacencies_find_gteq(&adjacencies, &first);
	     adjacency && !memcmp(adjacency->value.key.gateway, key.gateway, sizeof(key.gateway));
	     adjacency = adjacencies_next(&adjacencies, adjacency))
		refresh(adjacency, RESOLVE_NEIGHBOR);
}

struct adjacency *adjacency_find(const struct mplsx_adjacency_key *key)
{
	return adjacencies_find(&adjacencies, &(struct adjacency){ .value.key = *key });
}

struct adjacency *adjacency_find_id(uint32_t id)
{
	return id < MPLSX_MAX_ADJACENCIES ? adjacencies_by_id[id] : NULL;
}

static struct adjacency *adjacency_new(uint32_t id, const struct mplsx_adjacency *value)
{
	struct adjacency *adjacency = XCALLOC(MTYPE_ADJACENCY, sizeof(*adjacency));

	adjacency->id = id;
	adjacency->references = 1;
	adjacency->value = *value;
	adjacencies_add(&adjacencies, adjacency);
	adjacencies_by_id[id] = adjacency;
	return adjacency;
}

static void write_new(struct adjacency *adjacency)
{
	backend->write_adjacency(adjacency->id, &adjacency->value);
	refresh(adjacency, RESOLVE_ALL);
}

struct adjacency *adjacency_get(const struct mplsx_adjacency_key *key)
{
	struct adjacency *adjacency = adjacency_find(key);

	if (adjacency) {
		adjacency->references++;
		return adjacency;
	}
	if (adjacencies_count(&adjacencies) == MPLSX_MAX_ADJACENCIES - 1)
		return NULL;

	/* In turn, so that a packet under way never meets an id's next meaning. 0 is none. */
	do
		last_id = last_id % (MPLSX_MAX_ADJACENCIES - 1) + 1;
	while (adjacencies_by_id[last_id]);
	adjacency = adjacency_new(last_id, &(struct mplsx_adjacency){ .key = *key });
	if (backend)
		write_new(adjacency);
	return adjacency;
}

void adjacency_put(struct adjacency *adjacency)
{
	if (!adjacency || --adjacency->references)
		return;
	if (backend)
		backend->write_adjacency(adjacency->id, NULL);
	adjacencies_by_id[adjacency->id] = NULL;
	adjacencies_del(&adjacencies, adjacency);
	XFREE(MTYPE_ADJACENCY, adjacency);
}

int adjacencies_open(void)
{
	int result = neighbors_watch(adjacencies_refresh_neighbor);
	struct adjacency *adjacency;

	if (!result)
		frr_each (adjacencies, &adjacencies, adjacency)
			write_new(adjacency);
	return result;
}

void adjacencies_close(void)
{
	struct adjacency *adjacency;

	neighbors_unwatch();
	event_cancel(&poll_timer);
	frr_each (adjacencies, &adjacencies, adjacency) {
		adjacency->adopted = false;
		adjacency->value = (struct mplsx_adjacency){ .key = adjacency->value.key };
	}
}

void adjacency_adopt(uint32_t id, const struct mplsx_adjacency *value)
{
	if (id && !adjacency_find(&value->key))
		adjacency_new(id, value)->adopted = true;
}

void adjacencies_adopted(void)
{
	struct adjacency *adjacency;

	frr_each_safe (adjacencies, &adjacencies, adjacency)
		adjacency_put(adjacency);
}

void adjacencies_sweep_stale(void)
{
	struct adjacency *adjacency;

	frr_each (adjacencies, &adjacencies, adjacency)
		adjacency->adopted = false;
	adjacencies_refresh(true);
}
