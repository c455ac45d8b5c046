// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/frrevent.h"
#include "lib/hash.h"
#include "lib/srcdest_table.h"
#include "zebra/rt.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_router.h"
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
#include "zebra-mplsctx/source_push.h"

#define MAX_ROUTE_MTU	    65520
#define RETRY_SECONDS	    2
#define MAX_RETRY_SECONDS   256
#define RESEND_MILLISECONDS 10
/* The label that zebra gives a marked route from the kernel if no imposition has its id. */
#define UNKNOWN_STACK (MPLS_LABEL_IMPLICIT_NULL + 1)

static struct event *retry_timer;
static long retry_pause = RETRY_SECONDS;
static struct event *resend_timer;
static struct prefix *changed;
static bool all_changed;

bool nexthops_have_labels(const struct nexthop_group *group)
{
	const struct nexthop *nexthop;

	for (ALL_NEXTHOPS_PTR(group, nexthop))
		if (nexthop_has_labels(nexthop))
			return true;
	return false;
}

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

static void retry_refused(struct event *event);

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
	event_add_timer(zrouter.master, retry_refused, NULL, retry_pause, &retry_timer);
	refuse(ctx);
}

static void visit_selected(struct route_node *node,
			   void (*visit)(struct route_node *node, struct route_entry *route,
					 void *arg),
			   void *arg)
{
	const rib_dest_t *destination = rib_dest_from_rnode(node);
	struct route_entry *route = destination ? destination->selected_fib : NULL;

	if (route && !RIB_SYSTEM_ROUTE(route) && !CHECK_FLAG(route->status, ROUTE_ENTRY_REMOVED) &&
	    nexthops_have_labels(&route->nhe->nhg))
		visit(node, route, arg);
}

void routes_walk(void (*visit)(struct route_node *node, struct route_entry *route, void *arg),
		 void *arg)
{
	struct zebra_router_table *table;

	RB_FOREACH (table, zebra_router_table_head, &zrouter.tables)
		for (struct route_node *node = route_top(table->table); node;
		     node = srcdest_route_next(node))
			visit_selected(node, visit, arg);
}

static void resend_route(struct route_node *node, struct route_entry *route, void *failed_only)
{
	if (!*(bool *)failed_only || CHECK_FLAG(route->status, ROUTE_ENTRY_FAILED))
		rib_install_kernel(node, route, route);
}

static void resend_group(struct hash_bucket *bucket, void *single)
{
	struct nhg_hash_entry *group = bucket->data;

	if (CHECK_FLAG(group->flags, NEXTHOP_GROUP_INSTALLED | NEXTHOP_GROUP_QUEUED) &&
	    !CHECK_FLAG(group->flags, NEXTHOP_GROUP_RECURSIVE) && ZEBRA_NHG_CREATED(group) &&
	    zebra_nhg_depends_is_empty(group) == *(bool *)single &&
	    nexthops_have_labels(&group->nhg))
		dplane_nexthop_update(group);
}

void routes_resend(void)
{
	/* Groups go first: if their members are deleted, the kernel deletes them too. */
	hash_iterate(zrouter.nhgs_id, resend_group, &(bool){ false });
	hash_iterate(zrouter.nhgs_id, resend_group, &(bool){ true });
	routes_walk(resend_route, &(bool){ false });
}

static void resend_prefix(const struct prefix *prefix)
{
	struct route_node *node = route_node_lookup(
		zebra_vrf_table(family2afi(prefix->family), SAFI_UNICAST, VRF_DEFAULT), prefix);

	if (!node)
		return;
	visit_selected(node, resend_route, &(bool){ false });
	route_unlock_node(node);
}

static void resend_changed(struct event *event)
{
	const struct prefix *prefix;

	if (backend_carries && all_changed)
		routes_walk(resend_route, &(bool){ false });
	else if (backend_carries)
		darr_foreach_p(changed, prefix) resend_prefix(prefix);
	darr_free(changed);
	all_changed = false;
}

/* After a moment, in which zebra may well send the route anyway. */
static int schedule_resend(const struct prefix *prefix)
{
	if (prefix)
		darr_push(changed, *prefix);
	else
		all_changed = true;
	event_add_timer_msec(zrouter.master, resend_changed, NULL, RESEND_MILLISECONDS,
			     &resend_timer);
	return 0;
}

int routes_schedule_resend(void)
{
	return schedule_resend(NULL);
}

/* Not every cure of a refusal is announced. The pause doubles while refusals go on. */
static void retry_refused(struct event *event)
{
	static time_t last_retry;
	time_t now = monotime(NULL);

	retry_pause = now - last_retry > 2 * retry_pause ? RETRY_SECONDS
							 : MIN(2 * retry_pause, MAX_RETRY_SECONDS);
	last_retry = now;
	if (backend_carries)
		routes_walk(resend_route, &(bool){ true });
}

static int entry_freed(void)
{
	if (retry_timer && event_timer_remain_second(retry_timer) > RETRY_SECONDS) {
		event_cancel(&retry_timer);
		event_add_timer(zrouter.master, retry_refused, NULL, RETRY_SECONDS, &retry_timer);
	}
	return 0;
}

void routes_start(void)
{
	hook_register(mplsx_impose_port_changed, routes_schedule_resend);
	hook_register(mplsx_source_push_changed, schedule_resend);
	hook_register(mplsx_entry_freed, entry_freed);
}

void routes_finish(void)
{
	hook_unregister(mplsx_impose_port_changed, routes_schedule_resend);
	hook_unregister(mplsx_source_push_changed, schedule_resend);
	hook_unregister(mplsx_entry_freed, entry_freed);
	event_cancel(&retry_timer);
	event_cancel(&resend_timer);
	darr_free(changed);
}
