// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/bypass.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/liveness.h"

DEFINE_MTYPE_STATIC(MPLSX, BYPASS, "MPLS bypass");

#define CARRIER_MILLISECONDS 10
#define MAX_BYPASSES	     1024

struct bypasses_head bypasses = INIT_RBTREE_UNIQ(bypasses);

static struct event *carrier_timer;

int bypass_compare(const struct bypass *a, const struct bypass *b)
{
	return ipaddr_cmp(&a->key.neighbor, &b->key.neighbor)
		       ?: strcmp(a->key.ifname, b->key.ifname) ?: numcmp(a->key.node, b->key.node);
}

static struct bypass *bypass_find(const struct bypass_key *key)
{
	return bypasses_find(&bypasses, &(struct bypass){ .key = *key });
}

static void neighbor_changed(const struct ipaddr *neighbor)
{
	if (backend)
		adjacencies_refresh_neighbor(neighbor);
}

static void poll_carriers(struct event *event)
{
	struct bypass *bypass;
	bool any = false;

	frr_each (bypasses, &bypasses, bypass) {
		const struct interface *ifp = interface_by_index(bypass->ifindex);

		if (!ifp || !backend)
			continue;
		any = true;
		if (bypass->has_carrier != liveness_has_carrier(ifp)) {
			bypass->has_carrier = !bypass->has_carrier;
			neighbor_changed(&bypass->key.neighbor);
		}
	}
	if (any)
		event_add_timer_msec(zrouter.master, poll_carriers, NULL, CARRIER_MILLISECONDS,
				     &carrier_timer);
}

static uint32_t protecting_id(struct bypass_key key, const struct interface *ifp, uint32_t old_id)
{
	const struct entry *adopted = entry_find(&bypass_space, old_id);
	struct bypass *bypass = NULL, *on_any_port = bypass_find(&key);

	if (ifp) {
		strlcpy(key.ifname, ifp->name, sizeof(key.ifname));
		bypass = bypass_find(&key);
	} else {
		/* The port is gone, and the neighbour is as much out of reach. */
		frr_each (bypasses, &bypasses, bypass)
			if (bypass->id == old_id)
				break;
	}
	bypass = bypass ?: on_any_port;
	if (!bypass)
		return adopted && adopted->owner.kind == OWNER_NONE ? old_id : 0;

	if (ifp) {
		bypass->ifindex = ifp->ifindex;
		event_add_timer_msec(zrouter.master, poll_carriers, NULL, CARRIER_MILLISECONDS,
				     &carrier_timer);
	}
	return bypass->id;
}

void bypass_protect(struct mplsx_adjacency *value, const struct mplsx_adjacency *old,
		    const struct interface *ifp)
{
	struct bypass_key key = {
		.neighbor = address_from_table(value->key.gateway, value->key.ip_version),
	};

	/* A neighbour in a VRF may have the same address. */
	if (ifp && ifp->vrf->vrf_id != VRF_DEFAULT)
		return;
	value->link_bypass = protecting_id(key, ifp, old->link_bypass);
	key.node = true;
	value->node_bypass = protecting_id(key, ifp, old->node_bypass);
	if (ifp && (value->link_bypass || value->node_bypass) &&
	    (!liveness_has_carrier(ifp) || liveness_bfd_is_down(&key.neighbor, ifp->ifindex)))
		value->state = MPLSX_ADJACENCY_DOWN;
}

bool bypass_is_active(const struct bypass *bypass)
{
	const struct adjacency *adjacency;

	frr_each (adjacencies_const, &adjacencies, adjacency)
		if (adjacency->value.state != MPLSX_ADJACENCY_UP &&
		    (adjacency->value.link_bypass == bypass->id ||
		     adjacency->value.node_bypass == bypass->id))
			return true;
	return false;
}

static void bypass_free(struct bypass *bypass)
{
	bypasses_del(&bypasses, bypass);
	entry_unset(&bypass_space, bypass->id, bypass->owner);
	neighbor_changed(&bypass->key.neighbor);
	XFREE(MTYPE_BYPASS, bypass);
}

static struct bypass *bypass_new(const struct bypass_key *key, struct owner owner)
{
	struct bypass *bypass = XCALLOC(MTYPE_BYPASS, sizeof(*bypass));
	static uint32_t last_id;

	do
		last_id++;
	while (!last_id || entry_find(&bypass_space, last_id));
	*bypass =
		(struct bypass){ .key = *key, .owner = owner, .id = last_id, .has_carrier = true };
	bypasses_add(&bypasses, bypass);
	return bypass;
}

const char *bypass_set(const struct bypass_key *key, struct owner owner, const char *name,
		       const struct hop_spec *hop)
{
	struct entry_spec spec = { .action = MPLSX_ACTION_FORWARD, .hops = hop, .hop_count = 1 };
	struct bypass *bypass = bypass_find(key);
	const char *problem;

	if (bypass && !owner_same(bypass->owner, owner))
		return "another daemon protects this next hop";
	if (!bypass && bypasses_count(&bypasses) == MAX_BYPASSES)
		return "there are too many bypasses";
	if (!bypass)
		bypass = bypass_new(key, owner);
	strlcpy(bypass->name, name, sizeof(bypass->name));

	problem = entry_set(&bypass_space, bypass->id, owner, &spec)
			  ?: entry_find(&bypass_space, bypass->id)->error;
	if (problem)
		bypass_free(bypass);
	else
		neighbor_changed(&key->neighbor);
	return problem;
}

void bypass_unset(const struct bypass_key *key, struct owner owner)
{
	struct bypass *bypass = bypass_find(key);

	if (bypass && owner_same(bypass->owner, owner))
		bypass_free(bypass);
}

void bypasses_free_owned(struct owner owner)
{
	struct bypass *bypass;

	frr_each_safe (bypasses, &bypasses, bypass)
		if (owner_same(bypass->owner, owner))
			bypass_free(bypass);
}

void bypasses_start(void)
{
	liveness_start(neighbor_changed);
}

void bypasses_finish(void)
{
	liveness_finish();
	event_cancel(&carrier_timer);
	while (bypasses_count(&bypasses))
		bypass_free(bypasses_first(&bypasses));
}
