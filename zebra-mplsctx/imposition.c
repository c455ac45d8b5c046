// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/hash.h"
#include "lib/network.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/provider.h"
#include "zebra-mplsctx/source_push.h"

DEFINE_MTYPE_STATIC(MPLSX, IMPOSITION, "MPLS imposition");
DEFINE_HOOK(mplsx_imposition_changed, (const struct entry *entry, bool exists), (entry, exists));

/*
 * zebra does not announce the end of every next hop group, so we look. The
 * pause grows with the number of groups, which keeps the cost a fixed share.
 */
#define COLLECT_SECONDS		  2
#define COLLECT_GROUPS_PER_SECOND 2000
/* At this age, at least two collections in a row have found it unused. */
#define EXPIRED 3

/* With the id of a next hop object, the id of its own imposition. */
#define OWN_BY_OBJECT 0x80000000U

PREDECL_RBTREE_UNIQ(impositions);

struct imposition {
	struct impositions_item item;
	struct entry *entry;
	/* Collections since its last claim, or from the last that found it in use. */
	uint8_t age;
};

static bool is_own(const struct entry *entry)
{
	return entry->label & OWN_BY_OBJECT;
}

/* The shared ones by their path, then the objects' own by id. */
static int imposition_compare(const struct imposition *a, const struct imposition *b)
{
	if (is_own(a->entry) || is_own(b->entry))
		return numcmp(a->entry->label, b->entry->label);
	return path_compare(a->entry->paths, b->entry->paths);
}

DECLARE_RBTREE_UNIQ(impositions, struct imposition, item, imposition_compare);

static const struct owner routes = { .kind = OWNER_ZEBRA };

static struct impositions_head impositions = INIT_RBTREE_UNIQ(impositions);
static struct event *collect_timer;
static struct barrier collect_barrier;
static uint32_t last_id;

bool nexthop_has_labels(const struct nexthop *nexthop)
{
	return nexthop->nh_label && nexthop->nh_label_type != ZEBRA_LSP_EVPN && !nexthop->nh_srv6 &&
	       nexthop->type != NEXTHOP_TYPE_BLACKHOLE &&
	       !CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE);
}

bool nexthops_have_labels(const struct nexthop_group *group)
{
	const struct nexthop *nexthop;

	for (ALL_NEXTHOPS_PTR(group, nexthop))
		if (nexthop_has_labels(nexthop))
			return true;
	return false;
}

static struct imposition *find(const struct hop_spec *hop)
{
	struct path path;

	if (!path_like_hop(&path, hop))
		return NULL;
	return impositions_find(&impositions,
				&(struct imposition){ .entry = &(struct entry){ .paths = &path } });
}

uint32_t imposition_find(const struct hop_spec *hop)
{
	const struct imposition *imposition = find(hop);

	return imposition ? imposition->entry->label : 0;
}

static struct imposition *find_own(uint32_t object)
{
	struct entry wanted = { .label = OWN_BY_OBJECT | object };

	return impositions_find(&impositions, &(struct imposition){ .entry = &wanted });
}

const struct entry *imposition_of_object(uint32_t object)
{
	return entry_find(&imposition_space, OWN_BY_OBJECT | object);
}

static ifindex_t port_of(const struct entry *entry)
{
	return (ifindex_t)entry->paths->adjacency->value.key.ifindex;
}

static void mark_hop(const struct hop_spec *hop)
{
	struct imposition *imposition = find(hop);

	if (imposition)
		imposition->age = 0;
}

static void mark_used(struct hash_bucket *bucket, void *unused)
{
	struct nhg_hash_entry *group = bucket->data;
	struct imposition *own = find_own(group->id);
	struct nexthop *nexthop;

	if (own)
		own->age = 0;
	for (ALL_NEXTHOPS(group->nhg, nexthop)) {
		struct hop_spec hop;

		if (!nexthop_has_labels(nexthop) || hop_from_nexthop(&hop, nexthop))
			continue;
		mark_hop(&hop);
		/* A route with this next hop may have put our source label anywhere in it. */
		for (unsigned int above = 0; above <= hop.depth; above++) {
			struct hop_spec with_pair = hop;

			if (source_push_at(&with_pair, above))
				mark_hop(&with_pair);
		}
	}
}

static void schedule_collection(void);

static void imposition_free(struct imposition *imposition)
{
	ifindex_t ifindex = port_of(imposition->entry);

	hook_call(mplsx_imposition_changed, imposition->entry, false);
	impositions_del(&impositions, imposition);
	entry_free(imposition->entry);
	XFREE(MTYPE_IMPOSITION, imposition);
	port_impose_release(ifindex);
}

static void free_expired(void)
{
	struct imposition *imposition;

	frr_each_safe (impositions, &impositions, imposition)
		if (imposition->age >= EXPIRED)
			imposition_free(imposition);
	schedule_collection();
}

static void collect(struct event *event)
{
	struct imposition *imposition;
	bool any_expired = false;

	hash_iterate(zrouter.nhgs_id, mark_used, NULL);
	frr_each (impositions, &impositions, imposition)
		if (imposition->entry->owner.kind != OWNER_NONE && ++imposition->age >= EXPIRED)
			any_expired = true;
	/* The updates that take the kernel's routes off them may still be in zebra's queue. */
	if (any_expired)
		provider_barrier(&collect_barrier, free_expired);
	else
		schedule_collection();
}

static void schedule_collection(void)
{
	if (impositions_count(&impositions) && !collect_barrier.under_way)
		event_add_timer(zrouter.master, collect, NULL,
				COLLECT_SECONDS +
					(long)(zrouter.nhgs_id->count / COLLECT_GROUPS_PER_SECOND),
				&collect_timer);
}

static bool add(struct entry *entry)
{
	struct imposition *imposition = XCALLOC(MTYPE_IMPOSITION, sizeof(*imposition));

	imposition->entry = entry;
	if (impositions_add(&impositions, imposition)) {
		XFREE(MTYPE_IMPOSITION, imposition);
		return false;
	}
	schedule_collection();
	return true;
}

/*
 * A kernel route that outlived its tables may still carry an old id, so a new
 * set of tables starts its ids at random and never goes back.
 */
static uint32_t next_id(void)
{
	if (!last_id)
		last_id = frr_weak_random() & 0x3fffffff;
	do
		last_id = (last_id + 1) % OWN_BY_OBJECT;
	while (!last_id || entry_find(&imposition_space, last_id));
	return last_id;
}

static const char *store(uint32_t id, const struct hop_spec *hop)
{
	struct entry_spec spec = { .action = MPLSX_ACTION_FORWARD, .hops = hop, .hop_count = 1 };
	const char *problem = entry_set(&imposition_space, id, routes, &spec);
	const struct entry *entry = entry_find(&imposition_space, id);

	if (!problem)
		hook_call(mplsx_imposition_changed, entry, !entry->error);
	return problem ?: entry->error;
}

static const char *create(uint32_t id, const struct hop_spec *hop)
{
	const struct interface *ifp = interface_by_index(hop->ifindex);
	const char *problem;

	if (!ifp)
		return "its interface is gone";
	if (if_is_loopback(ifp))
		return "it has labels but no neighbour to send them to";
	problem = port_impose_hold(ifp->ifindex);
	if (problem)
		return problem;

	problem = store(id, hop);
	if (problem) {
		entry_unset(&imposition_space, id, routes);
		port_impose_release(ifp->ifindex);
		return problem;
	}
	add(entry_find(&imposition_space, id));
	return NULL;
}

static const char *claim(struct imposition *imposition)
{
	const char *problem = port_impose_problem(port_of(imposition->entry));

	if (problem)
		return problem;
	imposition->age = 0;
	imposition->entry->owner = routes;
	return NULL;
}

const char *imposition_get(const struct hop_spec *hop, uint32_t *id)
{
	struct imposition *imposition = find(hop);

	*id = imposition ? imposition->entry->label : next_id();
	return imposition ? claim(imposition) : create(*id, hop);
}

const char *imposition_set_own(uint32_t object, const struct hop_spec *hop, uint32_t *id)
{
	struct imposition *imposition = find_own(object);

	*id = OWN_BY_OBJECT | object;
	if (imposition && port_of(imposition->entry) == hop->ifindex)
		return claim(imposition) ?: store(*id, hop);
	if (imposition)
		imposition_free(imposition);
	return create(*id, hop);
}

struct hop_spec imposition_labels(const struct entry *entry)
{
	unsigned int pair = settings_in_force.sources.extended ? 3 : 2;
	const struct path *path = entry->paths;
	struct hop_spec hop = {};

	for (unsigned int i = 0; i < path->depth; i++)
		if (i >= path->source_at || i + pair < path->source_at)
			hop.labels[hop.depth++] = path->labels[i];
	return hop;
}

bool imposition_adopt(struct entry *entry)
{
	if (entry->action != MPLSX_ACTION_FORWARD || entry->path_count != 1 || !add(entry))
		return false;
	port_adopt_imposition(port_of(entry));
	return true;
}

void impositions_sweep_stale(void)
{
	struct imposition *imposition;

	frr_each (impositions, &impositions, imposition)
		imposition->entry->owner = routes;
}

void impositions_forget(void)
{
	struct imposition *imposition;

	event_cancel(&collect_timer);
	while ((imposition = impositions_pop(&impositions))) {
		hook_call(mplsx_imposition_changed, imposition->entry, false);
		XFREE(MTYPE_IMPOSITION, imposition);
	}
}

/* zebra has read one of its earlier routes from the kernel. */
static int tell_labels(uint32_t id, mpls_label_t *labels)
{
	const struct entry *entry = entry_find(&imposition_space, id);
	struct hop_spec hop;

	if (!entry)
		return 0;
	hop = imposition_labels(entry);
	if (!hop.depth)
		hop.labels[hop.depth++] = MPLS_LABEL_IMPLICIT_NULL;
	memcpy(labels, hop.labels, hop.depth * sizeof(*labels));
	return hop.depth;
}

void impositions_start(void)
{
	hook_register(zebra_mpls_offload_labels, tell_labels);
}
