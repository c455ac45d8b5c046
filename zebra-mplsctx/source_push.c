// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/plist.h"
#include "zebra/rib.h"

#include "dataplane/packet.h"
#include "frr-plugins/address.h"
#include "frr-plugins/codepoints.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/source_push.h"
#include "zebra-mplsctx/source_settings.h"

DEFINE_MTYPE_STATIC(MPLSX, FEC, "MPLS source label FEC");
DEFINE_HOOK(mplsx_source_push_changed, (const struct prefix *prefix), (prefix));

#define NO_PLACE (-1)
/* Such as a VPN route over labelled unicast over LDP, with one to spare. */
#define MAX_LAYERS 4

PREDECL_RBTREE_UNIQ(fecs);

/* A prefix that is capable, or over whose route others resolve. */
struct fec {
	struct fecs_item item;
	struct prefix prefix;
	/* The daemon that says that it is capable, if one does. */
	struct owner signalled;
	bool configured;
	bool resolves_others;
	/* Whether its route had the flag when they last looked. */
	bool flagged;
};

static int fec_compare(const struct fec *a, const struct fec *b)
{
	return prefix_cmp(&a->prefix, &b->prefix);
}

DECLARE_RBTREE_UNIQ(fecs, struct fec, item, fec_compare);

static struct fecs_head fecs = INIT_RBTREE_UNIQ(fecs);

static struct fec *fec_find(const struct prefix *prefix)
{
	struct fec wanted = {};

	prefix_copy(&wanted.prefix, prefix);
	return fecs_find(&fecs, &wanted);
}

static struct fec *fec_get(const struct prefix *prefix)
{
	struct fec *fec = fec_find(prefix);

	if (!fec) {
		fec = XCALLOC(MTYPE_FEC, sizeof(*fec));
		prefix_copy(&fec->prefix, prefix);
		fecs_add(&fecs, fec);
	}
	return fec;
}

static bool fec_is_capable(const struct fec *fec)
{
	return fec->configured || fec->signalled.kind != OWNER_NONE;
}

static bool is_flagged(const struct pushing_route *route)
{
	return CHECK_FLAG(route->flags, MPLSX_ROUTE_FLAG_SOURCE_LABEL);
}

/* Those that still resolve over it will say so again when they are sent. */
static void fec_changed(struct fec *fec)
{
	if (source_config.impose)
		hook_call(mplsx_source_push_changed, fec->resolves_others ? NULL : &fec->prefix);
	fec->resolves_others = false;
	if (!fec_is_capable(fec)) {
		fecs_del(&fecs, fec);
		XFREE(MTYPE_FEC, fec);
	}
}

void fec_capability_set(const struct prefix *prefix, struct owner owner, bool capable)
{
	struct fec *fec = capable ? fec_get(prefix) : fec_find(prefix);

	if (!fec)
		return;
	if (owner.kind == OWNER_CONFIG)
		fec->configured = capable;
	else if (capable != owner_same(fec->signalled, owner))
		fec->signalled = capable ? owner : OWNED_BY_NOBODY;
	else
		return;
	fec_changed(fec);
}

void fec_capabilities_clear_owned(struct owner owner)
{
	struct fec *fec;

	frr_each_safe (fecs, &fecs, fec) {
		if (owner_same(fec->signalled, owner)) {
			fec->signalled = OWNED_BY_NOBODY;
			fec_changed(fec);
		}
	}
}

size_t fec_capabilities_count(void)
{
	const struct fec *fec;
	size_t count = 0;

	frr_each (fecs_const, &fecs, fec)
		count += fec_is_capable(fec);
	return count;
}

void source_push_route_seen(const struct pushing_route *route)
{
	struct fec *fec = route->vrf == VRF_DEFAULT ? fec_find(route->prefix) : NULL;

	if (fec && fec->resolves_others && fec->flagged != is_flagged(route))
		fec_changed(fec);
}

/* Of the labels that the route itself gave this next hop. */
static bool egress_is_capable(const struct pushing_route *route, const struct nexthop *own)
{
	const struct fec *fec;

	if (!own->nh_label)
		return false;
	if (is_flagged(route))
		return true;
	fec = route->vrf == VRF_DEFAULT ? fec_find(route->prefix) : NULL;
	return fec && (fec->configured ||
		       (fec->signalled.kind != OWNER_NONE && own->nh_label_type == ZEBRA_LSP_LDP));
}

static int depth_of(const struct nexthop *nexthop)
{
	struct hop_spec hop;

	return hop_from_nexthop(&hop, nexthop) ? NO_PLACE : hop.depth;
}

/* Step from a recursive route to the one that it resolves over. Returns its next hop, or NULL. */
static const struct nexthop *descend(struct pushing_route *route, const struct nexthop *leaf)
{
	const struct nexthop *parent = leaf->rparent, *nexthop;
	int depth = depth_of(leaf) - depth_of(parent);
	const struct route_entry *below;
	struct route_node *node;
	struct ipaddr *gateway;
	struct hop_spec hop;
	struct fec *fec;

	if (hop_from_nexthop(&hop, parent) || IS_IPADDR_NONE(&hop.gateway) || parent->srte_color ||
	    parent->vrf_id != VRF_DEFAULT)
		return NULL;
	gateway = &hop.gateway;
	if (IS_IPADDR_V6(gateway) && IS_MAPPED_IPV6(&gateway->ipaddr_v6))
		*gateway = address_from_bytes(&gateway->ipaddr_v6.s6_addr32[3],
					      sizeof(struct in_addr));
	below = rib_match(family2afi(ipaddr_family(gateway)), SAFI_UNICAST, VRF_DEFAULT,
			  (const union g_addr *)&gateway->ip, &node);
	if (!below)
		return NULL;

	*route = (struct pushing_route){ &node->p, VRF_DEFAULT, below->flags };
	fec = fec_get(&node->p);
	if (!fec->resolves_others)
		fec->flagged = is_flagged(route);
	fec->resolves_others = true;

	for (ALL_NEXTHOPS(below->nhe->nhg, nexthop))
		if (!CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE) &&
		    nexthop->ifindex == leaf->ifindex &&
		    IPV6_ADDR_SAME(&nexthop->gate.ipv6, &leaf->gate.ipv6) &&
		    depth_of(nexthop) == depth)
			return nexthop;
	return NULL;
}

/*
 * Any router can pop a null label, so a pair under it surfaces where the transport LSP ends.
 * That may be short of a distant next hop: only the transport's own capability tells.
 */
static bool reaches_egress(const struct nexthop *leaf)
{
	const struct nexthop *parent = leaf->rparent;

	return !parent || parent->nh_label->label[0] >= MPLS_LABEL_UNRESERVED_MIN ||
	       IPV6_ADDR_SAME(&leaf->gate.ipv6, &parent->gate.ipv6);
}

/* How many labels go above the pair: all down to the innermost whose egress is capable. */
static int find_place(struct pushing_route route, const struct nexthop *leaf)
{
	for (int layer = 0; leaf && leaf->nh_label && layer < MAX_LAYERS; layer++) {
		if (egress_is_capable(&route, leaf->rparent ?: leaf) && reaches_egress(leaf))
			return depth_of(leaf);
		leaf = leaf->rparent ? descend(&route, leaf) : NULL;
	}
	return NO_PLACE;
}

static bool policy_permits(const struct prefix *prefix)
{
	struct prefix_list *list;

	if (!source_config.prefix_list[0])
		return true;
	list = prefix_list_lookup(family2afi(prefix->family), source_config.prefix_list);
	return list && prefix_list_apply(list, prefix) == PREFIX_PERMIT;
}

bool source_push_at(struct hop_spec *hop, unsigned int above)
{
	const struct mplsx_source_settings *settings = &source_config.data_plane;
	unsigned int size = settings->extended ? 3 : 2;
	mpls_label_t *pair = &hop->labels[above];

	if (!source_config.impose || !source_config.label || hop->depth + size > MPLSX_MAX_PUSH)
		return false;
	memmove(pair + size, pair, (hop->depth - above) * sizeof(*pair));
	if (settings->extended)
		*pair++ = LABEL_EXTENSION;
	pair[0] = settings->indicator;
	pair[1] = source_config.label;
	hop->depth += size;
	hop->source_at = above + size;
	return true;
}

bool source_push_regardless(struct hop_spec *hop, const struct pushing_route *route,
			    const struct nexthop *nexthop)
{
	int place;

	/* zebra can give the kernel such a route only by a next hop object, which routes share. */
	if (route->prefix->family == AF_INET && IS_IPADDR_V6(&hop->gateway))
		return false;
	place = find_place(*route, nexthop);
	return place != NO_PLACE && source_push_at(hop, place);
}

bool source_push(struct hop_spec *hop, const struct pushing_route *route,
		 const struct nexthop *nexthop)
{
	return source_config.impose && policy_permits(route->prefix) &&
	       source_push_regardless(hop, route, nexthop);
}

static void prefix_list_changed(struct prefix_list *list)
{
	if (source_config.impose && source_config.prefix_list[0])
		hook_call(mplsx_source_push_changed, NULL);
}

void source_push_start(void)
{
	prefix_list_add_hook(prefix_list_changed);
	prefix_list_delete_hook(prefix_list_changed);
}

void source_push_finish(void)
{
	struct fec *fec;

	while ((fec = fecs_pop(&fecs)))
		XFREE(MTYPE_FEC, fec);
}
