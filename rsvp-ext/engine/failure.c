// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/send.h"

#define RETRY_DELAY_MSEC 5

static struct timer retry_timer;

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
