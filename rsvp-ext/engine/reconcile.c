// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/admission.h"
#include "rsvp-ext/engine/assignment.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/forwarding.h"
#include "rsvp-ext/engine/reconcile.h"
#include "rsvp-ext/engine/routing.h"
#include "rsvp-ext/engine/send.h"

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
	if (agenda_holds(&state->lsp->touched))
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
	agenda_drop(&lsp->touched);
	lsp_free(lsp);
}

static void reconcile(struct agenda_entry *entry)
{
	struct lsp *lsp = container_of(entry, struct lsp, touched);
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

void reconcile_start(void)
{
	agenda_start(reconcile);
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
	agenda_drain();
}
