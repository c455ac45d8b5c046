// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra/rt.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_vrf.h"

#include "dataplane/packet.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/linux_mpls.h"
#include "zebra-mplsctx/nexthop_object.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/provider.h"
#include "zebra-mplsctx/route.h"
#include "zebra-mplsctx/route_resend.h"
#include "zebra-mplsctx/source_push.h"

#define MAX_ROUTE_MTU 65520
/* The label that zebra gives a marked route from the kernel if no imposition has its id. */
#define UNKNOWN_STACK (MPLS_LABEL_IMPLICIT_NULL + 1)

static bool is_route(const struct zebra_dplane_ctx *ctx)
{
	return dplane_ctx_get_op(ctx) == DPLANE_OP_ROUTE_INSTALL ||
	       dplane_ctx_get_op(ctx) == DPLANE_OP_ROUTE_UPDATE;
}

/* A single kernel next hop is installed whatever its flags say. */
static bool is_used(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop)
{
	return !CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_RECURSIVE) &&
	       (CHECK_FLAG(nexthop->flags, NEXTHOP_FLAG_ACTIVE) ||
		(!is_route(ctx) && !dplane_ctx_get_nhe_nh_grp_count(ctx)));
}

static bool is_v6_over_v4(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop)
{
	return is_route(ctx) && dplane_ctx_get_dest(ctx)->family == AF_INET6 &&
	       (nexthop->type == NEXTHOP_TYPE_IPV4 || nexthop->type == NEXTHOP_TYPE_IPV4_IFINDEX);
}

/* Linux would send its Packet Too Big into the wrong VRF, so the back end gets every size. */
static bool is_v6_out_of_vrf(const struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop)
{
	return is_route(ctx) && dplane_ctx_get_dest(ctx)->family == AF_INET6 &&
	       nexthop->vrf_id != dplane_ctx_get_vrf(ctx);
}

static void mark(struct nexthop *nexthop, uint32_t id)
{
	nexthop->nh_encap_type = NET_MPLS_OFFLOAD;
	nexthop->nh_encap.offload_id = id;
}

static struct pushing_route pushing_route(const struct zebra_dplane_ctx *ctx)
{
	return (struct pushing_route){ dplane_ctx_get_dest(ctx), dplane_ctx_get_vrf(ctx),
				       dplane_ctx_get_flags(ctx) };
}

static const char *imposition_for_object(const struct zebra_dplane_ctx *ctx,
					 const struct nexthop *nexthop, const struct hop_spec *hop,
					 uint32_t *id)
{
	if (!object_has_own_imposition(nexthop))
		return imposition_get(hop, id);
	if (!dplane_ctx_get_nhe_nh_grp_count(ctx))
		return object_install(dplane_ctx_get_nhe_id(ctx), hop, id);
	/* A group only names its members, and fails as they did. */
	*id = object_imposition(ctx, nexthop);
	return *id ? NULL : imposition_get(hop, id);
}

static const char *imposition_for_route(struct zebra_dplane_ctx *ctx, const struct nexthop *nexthop,
					const struct hop_spec *hop, uint32_t *id)
{
	if (is_v6_over_v4(ctx, nexthop))
		dplane_ctx_set_own_nexthops(ctx);
	if (!dplane_ctx_is_own_nexthops(ctx) && object_has_own_imposition(nexthop)) {
		*id = object_serve_route(ctx, nexthop, hop);
		if (*id)
			return NULL;
		dplane_ctx_set_own_nexthops(ctx);
	}
	if (hop->source_at)
		dplane_ctx_set_own_nexthops(ctx);
	return imposition_get(hop, id);
}

/* Gives the number of labels that it will push. */
static const char *mark_nexthop(struct zebra_dplane_ctx *ctx, struct nexthop *nexthop,
				unsigned int *depth)
{
	struct hop_spec hop;
	const char *problem = hop_from_nexthop(&hop, nexthop);
	uint32_t id;

	if (!problem && hop.depth && hop.labels[0] == UNKNOWN_STACK)
		return "it is an earlier zebra's, and its labels are lost";
	if (!problem && is_route(ctx)) {
		struct pushing_route route = pushing_route(ctx);

		source_push(&hop, &route, nexthop);
	}
	if (problem || !hop.depth)
		return problem;
	if (vrf_is_backend_netns() && nexthop->vrf_id != VRF_DEFAULT)
		return "its interface is in another network namespace";
	problem = is_route(ctx) ? imposition_for_route(ctx, nexthop, &hop, &id)
				: imposition_for_object(ctx, nexthop, &hop, &id);
	if (problem)
		return problem;

	*depth = hop.depth;
	mark(nexthop, id);
	if (is_v6_over_v4(ctx, nexthop))
		port_need_stand_in(nexthop->ifindex);
	return NULL;
}

/* The kernel does not know how many labels will go on, so the route says what fits. */
static void lower_mtu(struct zebra_dplane_ctx *ctx, uint32_t mtu)
{
	if (dplane_ctx_get_dest(ctx)->family == AF_INET6)
		mtu = MAX(mtu, IP6_MIN_MTU);
	dplane_ctx_set_route_mtu(ctx, MIN(mtu, dplane_ctx_get_mtu(ctx) ?: mtu));
}

static const char *mark_for_backend(struct zebra_dplane_ctx *ctx)
{
	uint32_t mtu = UINT32_MAX;
	struct nexthop *nexthop;
	bool pushes = false;

	for (ALL_NEXTHOPS_PTR(provider_nexthops(ctx), nexthop)) {
		const struct interface *ifp = interface_by_index(nexthop->ifindex);
		unsigned int depth = 0;

		if (!is_used(ctx, nexthop))
			continue;
		if (nexthop_has_labels(nexthop)) {
			const char *problem = mark_nexthop(ctx, nexthop, &depth);

			if (problem)
				return problem;
		}
		pushes |= depth > 0;
		if (depth && is_v6_out_of_vrf(ctx, nexthop))
			mtu = MIN(mtu, MAX_ROUTE_MTU);
		else if (ifp)
			mtu = MIN(mtu, ifp->mtu - depth * LSE_SIZE);
	}
	if (is_route(ctx)) {
		struct pushing_route route = pushing_route(ctx);

		source_push_route_seen(&route);
		if (pushes)
			lower_mtu(ctx, mtu);
	}
	return NULL;
}

/* Stock zebra ignores these labels on a kernel without MPLS, and installs plain routes. */
static bool labels_are_optional(const struct nexthop *nexthop)
{
	for (const struct nexthop *parent = nexthop->rparent; parent; parent = parent->rparent)
		if (parent->nh_label && parent->nh_label_type != ZEBRA_LSP_LDP)
			return false;
	return nexthop->nh_label_type == ZEBRA_LSP_LDP ||
	       nexthop->nh_label_type == ZEBRA_LSP_OSPF_SR;
}

/* Returns whether the kernel can take the update. */
static bool prepare_for_linux(struct zebra_dplane_ctx *ctx)
{
	bool has_mpls = linux_has_mpls();
	struct nexthop *nexthop;

	for (ALL_NEXTHOPS_PTR(provider_nexthops(ctx), nexthop)) {
		struct hop_spec hop;

		if (!is_used(ctx, nexthop) || !nexthop_has_labels(nexthop) ||
		    (!hop_from_nexthop(&hop, nexthop) && !hop.depth))
			continue;
		/* Linux may refuse it, and must not keep the version that needs the back end. */
		if (backend && is_v6_over_v4(ctx, nexthop))
			return false;
		if (has_mpls)
			continue;
		if (!labels_are_optional(nexthop))
			return false;
		mark(nexthop, 0);
	}
	/*
	 * Linux gives a route without metrics those of another on the same next hop
	 * object, so the lowered MTU would stay. All leave their objects for a moment.
	 */
	if (backend && is_route(ctx))
		dplane_ctx_set_own_nexthops(ctx);
	return true;
}

/* The kernel's older version would send packets with the wrong labels, or with none. */
static void refuse(struct zebra_dplane_ctx *ctx)
{
	struct nhg_hash_entry *group;

	if (is_route(ctx)) {
		provider_fail_and_delete(ctx);
		return;
	}
	group = zebra_nhg_lookup_id(dplane_ctx_get_nhe_id(ctx));
	if (group && CHECK_FLAG(group->flags, NEXTHOP_GROUP_INSTALLED)) {
		UNSET_FLAG(group->flags, NEXTHOP_GROUP_INSTALLED | NEXTHOP_GROUP_QUEUED);
		provider_fail_and_delete(ctx);
	} else {
		dplane_ctx_set_status(ctx, ZEBRA_DPLANE_REQUEST_FAILURE);
	}
}

void route_update(struct zebra_dplane_ctx *ctx)
{
	const char *problem;

	/* zebra does not install these: they are the kernel's own. */
	if (is_route(ctx) && RSYSTEM_ROUTE(dplane_ctx_get_type(ctx)))
		return;
	if (!backend_carries) {
		if (!prepare_for_linux(ctx))
			refuse(ctx);
		return;
	}

	problem = mark_for_backend(ctx);
	/* It has left its objects, so none of its next hops may keep an object's id. */
	if (!problem && is_route(ctx) && dplane_ctx_is_own_nexthops(ctx) &&
	    nexthop_group_nexthop_num(dplane_ctx_get_ng(ctx)) > 1)
		problem = mark_for_backend(ctx);
	if (!problem)
		return;
	if (is_route(ctx))
		zlog_warn("Labelled route %pFX is not installed: %s", dplane_ctx_get_dest(ctx),
			  problem);
	routes_schedule_retry();
	refuse(ctx);
}
