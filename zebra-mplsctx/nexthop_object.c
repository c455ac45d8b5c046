// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra/rib.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_nhg_private.h"
#include "zebra/zebra_router.h"
#include "zebra/zebra_vrf.h"

#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/nexthop_object.h"

bool object_has_own_imposition(const struct nexthop *nexthop)
{
	return zrouter.supports_nhgs && zebra_nhg_kernel_nexthops_enabled() &&
	       !zebra_nhg_proto_nexthops_only() && !vrf_is_backend_netns() &&
	       (nexthop->type == NEXTHOP_TYPE_IPV4 || nexthop->type == NEXTHOP_TYPE_IPV4_IFINDEX);
}

static bool pushes(const struct entry *imposition, const struct hop_spec *hop)
{
	struct path path;

	return imposition && path_like_hop(&path, hop) && !path_compare(&path, imposition->paths);
}

const char *object_install(uint32_t object, const struct hop_spec *plain, uint32_t *id)
{
	const struct entry *imposition = imposition_of_object(object);
	struct hop_spec hop = *plain, had;

	if (!imposition)
		return imposition_set_own(object, plain, id);

	/* Its route keeps the source label when the object is installed again. */
	had = imposition_labels(imposition);
	hop.source_at = imposition->paths->source_at;
	hop.depth = imposition->paths->depth;
	memcpy(hop.labels, imposition->paths->labels, sizeof(hop.labels));
	if (had.depth != plain->depth || !pushes(imposition, &hop) ||
	    memcmp(had.labels, plain->labels, had.depth * sizeof(*had.labels)) != 0)
		hop = *plain;
	return imposition_set_own(object, &hop, id);
}

static struct nhg_hash_entry *find_object(struct nhg_hash_entry *group,
					  const struct nexthop *nexthop)
{
	struct nhg_connected *member;

	if (zebra_nhg_depends_is_empty(group))
		return nexthop_cmp_no_weight(group->nhg.nexthop, nexthop) ? NULL : group;
	frr_each (nhg_connected_tree, &group->nhg_depends, member) {
		struct nhg_hash_entry *object = find_object(member->nhe, nexthop);

		if (object)
			return object;
	}
	return NULL;
}

bool object_pushes(struct nhg_hash_entry *group, const struct nexthop *nexthop,
		   const struct hop_spec *hop)
{
	const struct nhg_hash_entry *object = find_object(group, nexthop);

	return object && pushes(imposition_of_object(object->id), hop);
}

/* An object has a reference for each route that leads to it, through whatever groups. */
static bool serves_only(const struct nhg_hash_entry *object, const struct zebra_dplane_ctx *ctx)
{
	struct zebra_vrf *zvrf = zebra_vrf_lookup_by_id(dplane_ctx_get_vrf(ctx));
	struct route_table *table = zvrf ? zebra_router_find_table(zvrf, dplane_ctx_get_table(ctx),
								   AFI_IP, SAFI_UNICAST)
					 : NULL;
	struct route_node *node = table ? route_node_lookup(table, dplane_ctx_get_dest(ctx)) : NULL;
	struct route_entry *route;
	uint32_t references = 0;

	if (!node)
		return false;
	RNODE_FOREACH_RE(node, route)
	references += route->nhe && find_object(route->nhe, object->nhg.nexthop) == object;
	route_unlock_node(node);
	return references && references == object->refcnt;
}

static const struct nhg_hash_entry *object_of(const struct zebra_dplane_ctx *ctx,
					      const struct nexthop *nexthop)
{
	struct nhg_hash_entry *group = zebra_nhg_lookup_id(dplane_ctx_get_nhe_id(ctx));

	return group ? find_object(group, nexthop) : NULL;
}

uint32_t object_imposition(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop)
{
	const struct nhg_hash_entry *object = object_of(ctx, nexthop);
	const struct entry *imposition = object ? imposition_of_object(object->id) : NULL;

	return imposition ? imposition->label : 0;
}

uint32_t object_serve_route(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop,
			    const struct hop_spec *hop)
{
	const struct nhg_hash_entry *object = object_of(ctx, nexthop);
	const struct entry *imposition = object ? imposition_of_object(object->id) : NULL;
	uint32_t id;

	if (!imposition || !(pushes(imposition, hop) || serves_only(object, ctx)))
		return 0;
	return imposition_set_own(object->id, hop, &id) ? 0 : id;
}
