// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/vrf.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/adjacency.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/neighbor.h"

DEFINE_MTYPE_STATIC(MPLSX, ADJACENCY, "MPLS adjacency");

#define SOLICIT_SECONDS 1

struct adjacencies_head adjacencies = INIT_RBTREE_UNIQ(adjacencies);

static struct adjacency *adjacencies_by_id[MPLSX_MAX_ADJACENCIES];
static uint32_t last_id;
static struct event *solicit_timer;

enum refresh {
	/* Ask about the neighbour only if the port has changed. */
	REFRESH_PORT,
	/* The kernel has news of the neighbour. */
	REFRESH_NEIGHBOR,
	REFRESH_ALL,
};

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

	if (IS_IPADDR_V4(gateway)) {
		key.ip_version = 4;
		memcpy(key.gateway, &gateway->ipaddr_v4, sizeof(gateway->ipaddr_v4));
	} else if (IS_IPADDR_V6(gateway)) {
		key.ip_version = 6;
		memcpy(key.gateway, &gateway->ipaddr_v6, sizeof(gateway->ipaddr_v6));
	}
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
	const struct mplsx_adjacency_key *key = &adjacency->value.key;
	struct ipaddr gateway = { .ipa_type = IPADDR_NONE };

	if (key->ip_version)
		gateway.ipa_type = key->ip_version == 4 ? IPADDR_V4 : IPADDR_V6;
	memcpy(&gateway.ip, key->gateway, sizeof(key->gateway));
	return gateway;
}

const char *adjacency_state_name(const struct adjacency *adjacency)
{
	if (adjacency->value.state == MPLSX_ADJACENCY_UP)
		return "up";
	return adjacency->value.state == MPLSX_ADJACENCY_UNRESOLVED ? "unresolved" : "down";
}

static struct interface *find_interface(const struct adjacency *adjacency)
{
	const struct mplsx_adjacency_key *key = &adjacency->value.key;
	struct ipaddr gateway = adjacency_gateway(adjacency);

	if (key->kind == MPLSX_ADJACENCY_LOCAL)
		return interface_of_vrf_name(key->ifname);
	if (key->ifindex)
		return interface_by_index((ifindex_t)key->ifindex);
	return key->ifname[0] ? interface_by_name(key->ifname) : interface_towards(&gateway);
}

static bool same_port(const struct mplsx_adjacency *a, const struct mplsx_adjacency *b)
{
	return a->ifindex == b->ifindex && a->mtu == b->mtu &&
	       !memcmp(a->src_mac, b->src_mac, sizeof(a->src_mac)) &&
	       (a->state == MPLSX_ADJACENCY_DOWN) == (b->state == MPLSX_ADJACENCY_DOWN);
}

static struct mplsx_adjacency resolve(const struct adjacency *adjacency,
				      const struct interface *ifp, enum refresh what)
{
	struct mplsx_adjacency value = { .key = adjacency->value.key };
	struct ipaddr gateway = adjacency_gateway(adjacency);

	if (!ifp)
		return value;
	value.ifindex = ifp->ifindex;
	value.mtu = ifp->mtu;
	if (interface_has_ethernet(ifp))
		memcpy(value.src_mac, ifp->hw_addr, sizeof(value.src_mac));

	if (value.key.kind == MPLSX_ADJACENCY_LOCAL) {
		memcpy(value.dst_mac, value.src_mac, sizeof(value.dst_mac));
		/* A packet that is already in the default VRF does not pass the loopback. */
		if (if_is_up(ifp) || !if_is_vrf(ifp))
			value.state = MPLSX_ADJACENCY_UP;
		return value;
	}
	if (!if_is_operative(ifp))
		return value;

	value.state = MPLSX_ADJACENCY_UP;
	if (what == REFRESH_PORT && same_port(&value, &adjacency->value))
		return adjacency->value;
	if (!interface_has_ethernet(ifp))
		return value;
	if (backend->xdp_xmit(ifp->ifindex))
		value.flags |= MPLSX_ADJACENCY_XDP_XMIT;
	/* Soliciting on news of a failure would never pause. */
	if (value.key.ip_version &&
	    !neighbor_resolve(ifp->ifindex, &gateway, what != REFRESH_NEIGHBOR, value.dst_mac))
		value.state = MPLSX_ADJACENCY_UNRESOLVED;
	return value;
}

static void solicit_unresolved(struct event *event);

static void refresh(struct adjacency *adjacency, enum refresh what)
{
	struct interface *ifp = find_interface(adjacency);
	struct mplsx_adjacency value;

	if (adjacency->adopted) {
		if (!ifp)
			return;
		adjacency->adopted = false;
		what = REFRESH_ALL;
	}

	value = resolve(adjacency, ifp, what);
	if (value.state == MPLSX_ADJACENCY_UNRESOLVED)
		event_add_timer(zrouter.master, solicit_unresolved, NULL, SOLICIT_SECONDS,
				&solicit_timer);
	if (memcmp(&value, &adjacency->value, sizeof(value)) != 0) {
		adjacency->value = value;
		backend->write_adjacency(adjacency->id, &value);
	}
}

static void solicit_unresolved(struct event *event)
{
	struct adjacency *adjacency;

	frr_each (adjacencies, &adjacencies, adjacency)
		if (adjacency->value.state == MPLSX_ADJACENCY_UNRESOLVED)
			refresh(adjacency, REFRESH_ALL);
}

void adjacencies_refresh(bool everything)
{
	struct adjacency *adjacency;

	frr_each (adjacencies, &adjacencies, adjacency)
		refresh(adjacency, everything ? REFRESH_ALL : REFRESH_PORT);
}

static void neighbor_changed(const struct ipaddr *address)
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
		refresh(adjacency, REFRESH_NEIGHBOR);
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
	refresh(adjacency, REFRESH_ALL);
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
	int result = neighbors_watch(neighbor_changed);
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
	event_cancel(&solicit_timer);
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
