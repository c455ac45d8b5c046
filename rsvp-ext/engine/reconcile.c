// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/admission.h"
#include "rsvp-ext/engine/assignment.h"
#include "rsvp-ext/engine/forwarding.h"
#include "rsvp-ext/engine/reconcile.h"
#include "rsvp-ext/engine/routing.h"
#include "rsvp-ext/engine/send.h"

/* Then packets and commands get a turn. */
#define TURN_MSEC	 10
#define RETRY_DELAY_MSEC 5

DECLARE_DLIST(touched, struct lsp, touched_item);

static struct touched_head touched = INIT_DLIST(touched);
static struct event *worker;
static struct timer retry_timer;

static void state_expired(struct timer *timer)
{
	struct state *state = container_of(timer, struct state, timer);
	msec_t now = now_msec();
	struct leaf *leaf;

	if (!state->dead && now >= state->expires_at) {
		counters.path_timeouts++;
		state_drop(state);
	}
	frr_each (leaves, &state->leaves, leaf) {
		if (leaf->reserved && now >= leaf->resv_expires_at) {
			counters.resv_timeouts++;
			leaf_lose_reservation(leaf, "the reservation has timed out");
		}
	}
	if (touched_anywhere(state->lsp))
		return;
	send_for_state(state);
	state_arm_timer(state);
}

void state_arm_timer(struct state *state)
{
	msec_t next = MIN(state->expires_at, state->resv_due);
	const struct output *output;
	const struct leaf *leaf;

	frr_each (outputs_const, &state->outputs, output)
		next = MIN(next, output->due ?: NEVER);
	frr_each (leaves_const, &state->leaves, leaf)
		if (leaf->reserved)
			next = MIN(next, leaf->resv_expires_at);
	timer_set(&state->timer, next, state_expired);
}

static void settle_branches(struct lsp *lsp)
{
	struct branch *branch;

	frr_each (branches, &lsp->branches, branch)
		if (!branch->leaf_count)
			admission_release(branch);
	frr_each (branches, &lsp->branches, branch) {
		if (!branch->leaf_count)
			continue;
		assignment_choose(branch);
		if (!admission_request(branch))
			branch_fail(branch, ERR_ADMISSION, ADMISSION_NO_BANDWIDTH, NULL);
	}
}

static void collect_garbage(struct lsp *lsp)
{
	struct upstream *upstream;
	struct branch *branch;
	struct state *state;

	frr_each_safe (states, &lsp->states, state)
		if (state->dead)
			state_free(state);
	frr_each_safe (branches, &lsp->branches, branch) {
		if (!branch->leaf_count && !branch->output_count) {
			admission_release(branch);
			branch_free(branch);
		}
	}
	frr_each_safe (upstreams, &lsp->upstreams, upstream) {
		if (!upstream->state_count) {
			assignment_forget(upstream);
			upstream_free(upstream);
		}
	}
	if (lsp->tunnel || states_count(&lsp->states))
		return;
	assignment_release(lsp);
	if (touched_anywhere(lsp))
		touched_del(&touched, lsp);
	lsp_free(lsp);
}

static void reconcile(struct lsp *lsp)
{
	struct state *state;

	route_leaves(lsp);
	settle_branches(lsp);
	/* Labels work before a Resv names them, and the head stops sending before its PathTear. */
	forwarding_update(lsp);
	if (lsp->tunnel)
		lsp->tunnel_handlers->lsp_changed(lsp->tunnel);
	frr_each (states, &lsp->states, state) {
		send_for_state(state);
		state_arm_timer(state);
	}
	collect_garbage(lsp);
}

static void work(struct event *event)
{
	msec_t end = now_msec() + TURN_MSEC;

	while (touched_count(&touched) && now_msec() < end)
		reconcile(touched_pop(&touched));
	if (touched_count(&touched))
		event_add_timer_msec(loop, work, NULL, 0, &worker);
}

void lsp_touch(struct lsp *lsp)
{
	if (!touched_anywhere(lsp))
		touched_add_tail(&touched, lsp);
	event_add_timer_msec(loop, work, NULL, 0, &worker);
}

void lsp_retry(struct lsp *lsp)
{
	struct leaf *leaf;

	each_leaf (lsp, leaf)
		if (leaf->failure == FAILED_HERE)
			leaf->failure = FAILED_NOT;
	lsp_touch(lsp);
}

static void retry_unsettled(struct timer *timer)
{
	struct lsp *lsp;

	each_lsp (lsp)
		if (lsp->unsettled)
			lsp_retry(lsp);
}

void lsps_retry_unsettled(void)
{
	if (!retry_timer.due)
		timer_set(&retry_timer, now_msec() + RETRY_DELAY_MSEC, retry_unsettled);
}

void leaf_route_changed(struct igp_watch *watch)
{
	struct leaf *leaf = container_of(watch, struct leaf, watch);

	if (leaf->failure == FAILED_HERE)
		leaf->failure = FAILED_NOT;
	lsp_touch(leaf->state->lsp);
}

void leaf_fail(struct leaf *leaf, uint8_t code, uint16_t value, const char *detail)
{
	struct state *state = leaf->state;

	leaf_set_branch(leaf, NULL);
	leaf->local = false;
	leaf->failure = FAILED_HERE;
	leaf->error =
		(struct error_spec){ .node = state->upstream ? state->upstream->neighbor->local
							     : router_id(),
				     .code = code,
				     .value = value };
	leaf->detail = detail;
	state->lsp->counters.errors++;
	state->lsp->unsettled = true;
	if (state->upstream)
		send_path_error(leaf, &leaf->error, NULL);
	lsp_touch(state->lsp);
}

void branch_fail(struct branch *branch, uint8_t code, uint16_t value, const char *detail)
{
	struct leaf *leaf;

	each_leaf (branch->lsp, leaf)
		if (leaf->branch == branch)
			leaf_fail(leaf, code, value, detail);
}

void leaf_lose_reservation(struct leaf *leaf, const char *detail)
{
	if (leaf->reserved)
		leaf->detail = detail;
	leaf_set_reserved(leaf, false);
	lsp_touch(leaf->state->lsp);
}

void branch_repeat_paths(struct branch *branch)
{
	struct leaf *leaf;

	each_leaf (branch->lsp, leaf)
		if (leaf->branch == branch)
			output_get(leaf->state, branch)->digest = 0;
	lsp_touch(branch->lsp);
}

void branch_start_over(struct branch *branch, const char *detail)
{
	struct leaf *leaf;

	each_leaf (branch->lsp, leaf)
		if (leaf->branch == branch)
			leaf_lose_reservation(leaf, detail);
	branch_repeat_paths(branch);
}

void lsps_finish(void)
{
	struct state *state;
	struct leaf *leaf;
	struct lsp *lsp;

	each_lsp (lsp) {
		frr_each (states, &lsp->states, state) {
			frr_each (leaves, &state->leaves, leaf)
				leaf_fail(leaf, ERR_ROUTING, ROUTING_NO_ROUTE, NULL);
			send_for_state(state);
			state_drop(state);
		}
	}
	while (touched_count(&touched))
		reconcile(touched_pop(&touched));
	event_cancel(&worker);
}
