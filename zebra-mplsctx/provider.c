// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/frr_pthread.h"
#include "lib/frrevent.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/provider.h"

/* A barrier is the deletion of an LSP that cannot exist. */
#define BARRIER_LABEL MPLS_LABEL_IMPLICIT_NULL

static const struct provider_handlers *handlers;
static struct zebra_dplane_provider *before_kernel;

/* The mutex guards these, and is held while updates are handed on, to keep their order. */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct dplane_ctx_list_head detour;
static size_t on_detour;
static bool bypass, bypass_keeps_lsps;

/* Updates that were handled, and wait until the back end has their changes in force. */
static struct dplane_ctx_list_head handled;
static struct event *detour_event;
/* Those under way, in the order in which they will return. */
static struct barrier **barriers;

bool provider_is_lsp(const struct zebra_dplane_ctx *ctx)
{
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	return op == DPLANE_OP_LSP_INSTALL || op == DPLANE_OP_LSP_UPDATE ||
	       op == DPLANE_OP_LSP_DELETE;
}

static bool is_barrier(const struct zebra_dplane_ctx *ctx)
{
	return dplane_ctx_get_op(ctx) == DPLANE_OP_LSP_DELETE &&
	       dplane_ctx_get_in_label(ctx) == BARRIER_LABEL;
}

/* Returns false if they must wait. Without an event zebra is stopping, and nothing waits. */
static bool release_handled(const struct event *event)
{
	struct zebra_dplane_ctx *ctx;

	if (event && backend && backend->pending && backend->pending())
		return false;
	while ((ctx = dplane_ctx_dequeue(&handled))) {
		frr_with_mutex (&mutex) {
			dplane_provider_enqueue_out_ctx(before_kernel, ctx);
			on_detour--;
		}
	}
	dplane_provider_work_ready();
	return true;
}

/* While a slow back end holds up the updates, zebra's dataplane fills, and zebra pauses. */
static void handle_detour(struct event *event)
{
	struct dplane_ctx_list_head work;
	struct zebra_dplane_ctx *ctx;

	if (!release_handled(event))
		return;
	dplane_ctx_q_init(&work);
	frr_with_mutex (&mutex)
		dplane_ctx_list_append(&work, &detour);

	while ((ctx = dplane_ctx_dequeue(&work))) {
		if (!is_barrier(ctx) && handlers->wants(ctx))
			handlers->update(ctx);
		dplane_ctx_enqueue_tail(&handled, ctx);
	}
	release_handled(event);
}

void provider_resume(void)
{
	frr_with_mutex (&mutex)
		if (on_detour)
			event_add_event(zrouter.master, handle_detour, NULL, 0, &detour_event);
}

static void admit(struct zebra_dplane_ctx *ctx)
{
	if (is_barrier(ctx) || (bypass && bypass_keeps_lsps && provider_is_lsp(ctx)))
		dplane_ctx_set_skip_kernel(ctx);

	if (on_detour || (!bypass && !is_barrier(ctx) && handlers->wants(ctx))) {
		dplane_ctx_enqueue_tail(&detour, ctx);
		on_detour++;
		event_add_event(zrouter.master, handle_detour, NULL, 0, &detour_event);
	} else {
		dplane_provider_enqueue_out_ctx(before_kernel, ctx);
	}
}

static int process_before_kernel(struct zebra_dplane_provider *provider)
{
	for (int i = dplane_provider_get_work_limit(provider); i > 0; i--) {
		struct zebra_dplane_ctx *ctx = dplane_provider_dequeue_in_ctx(provider);

		if (!ctx)
			return 0;
		frr_with_mutex (&mutex)
			admit(ctx);
	}
	dplane_provider_work_ready();
	return 0;
}

void provider_bypass(bool keep_lsps_from_kernel)
{
	bool done = false;

	darr_free(barriers);
	while (!done) {
		handle_detour(NULL);
		frr_with_mutex (&mutex) {
			done = bypass = on_detour == 0;
			bypass_keeps_lsps = keep_lsps_from_kernel;
		}
	}
	event_cancel(&detour_event);
}

void provider_barrier(struct barrier *barrier, void (*passed)(void))
{
	struct zebra_lsp lsp = { .ile.in_label = BARRIER_LABEL };

	nhlfe_list_init(&lsp.nhlfe_list);
	nhlfe_list_init(&lsp.backup_nhlfe_list);
	barrier->passed = passed;
	barrier->under_way++;
	darr_push(barriers, barrier);
	dplane_lsp_delete(&lsp);
}

static void barrier_returned(struct event *event)
{
	struct barrier *barrier;

	if (!darr_len(barriers))
		return;
	barrier = barriers[0];
	darr_remove(barriers, 0);
	if (--barrier->under_way == 0)
		barrier->passed();
}

void provider_fail_and_delete(struct zebra_dplane_ctx *ctx)
{
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	dplane_ctx_set_op(ctx, op == DPLANE_OP_NH_INSTALL || op == DPLANE_OP_NH_UPDATE
				       ? DPLANE_OP_NH_DELETE
				       : DPLANE_OP_ROUTE_DELETE);
	dplane_ctx_set_notif_provider(ctx, dplane_provider_get_id(before_kernel));
}

static void restore_as_failed(struct zebra_dplane_ctx *ctx)
{
	bool update = dplane_ctx_is_update(ctx);

	if (dplane_ctx_get_op(ctx) == DPLANE_OP_NH_DELETE)
		dplane_ctx_set_op(ctx, update ? DPLANE_OP_NH_UPDATE : DPLANE_OP_NH_INSTALL);
	else
		dplane_ctx_set_op(ctx, update ? DPLANE_OP_ROUTE_UPDATE : DPLANE_OP_ROUTE_INSTALL);
	dplane_ctx_set_notif_provider(ctx, 0);
	dplane_ctx_set_status(ctx, ZEBRA_DPLANE_REQUEST_FAILURE);
}

const struct nexthop_group *provider_nexthops(const struct zebra_dplane_ctx *ctx)
{
	enum dplane_op_e op = dplane_ctx_get_op(ctx);

	if (op == DPLANE_OP_ROUTE_INSTALL || op == DPLANE_OP_ROUTE_UPDATE)
		return dplane_ctx_get_ng(ctx);
	if (op == DPLANE_OP_NH_INSTALL || op == DPLANE_OP_NH_UPDATE)
		return dplane_ctx_get_nhe_ng(ctx);
	return NULL;
}

/* Providers after us, such as the FPM, are to see plain labels. */
static void unmark_nexthops(const struct zebra_dplane_ctx *ctx)
{
	const struct nexthop_group *group = provider_nexthops(ctx);
	struct nexthop *nexthop;

	if (!group)
		return;
	for (ALL_NEXTHOPS_PTR(group, nexthop))
		if (nexthop->nh_encap_type == NET_MPLS_OFFLOAD)
			nexthop->nh_encap_type = 0;
}

static int process_after_kernel(struct zebra_dplane_provider *provider)
{
	for (int i = dplane_provider_get_work_limit(provider); i > 0; i--) {
		struct zebra_dplane_ctx *ctx = dplane_provider_dequeue_in_ctx(provider);

		if (!ctx)
			return 0;
		if (is_barrier(ctx)) {
			dplane_ctx_fini(&ctx);
			event_add_event(zrouter.master, barrier_returned, NULL, 0, NULL);
			continue;
		}
		if (dplane_ctx_get_notif_provider(ctx) == dplane_provider_get_id(before_kernel))
			restore_as_failed(ctx);
		unmark_nexthops(ctx);
		dplane_provider_enqueue_out_ctx(provider, ctx);
	}
	dplane_provider_work_ready();
	return 0;
}

static int start(struct zebra_dplane_provider *provider)
{
	handlers->start();
	return 0;
}

static int finish(struct zebra_dplane_provider *provider, bool early)
{
	if (!early)
		handlers->finish();
	return 0;
}

void provider_register(const struct provider_handlers *module_handlers)
{
	handlers = module_handlers;
	dplane_ctx_q_init(&detour);
	dplane_ctx_q_init(&handled);
	dplane_provider_register("mplsctx", DPLANE_PRIO_PRE_KERNEL, DPLANE_PROV_FLAG_THREADED,
				 start, process_before_kernel, finish, NULL, &before_kernel);
	dplane_provider_register("mplsctx results", DPLANE_PRIO_KERNEL, DPLANE_PROV_FLAGS_DEFAULT,
				 NULL, process_after_kernel, NULL, NULL, NULL);
}
