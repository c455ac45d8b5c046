// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/head/origin.h"
#include "rsvp-ext/head/steer.h"
#include "rsvp-ext/head/tunnel.h"
#include "rsvp-ext/wire/route.h"

DEFINE_MTYPE_STATIC(RSVPD, TUNNEL, "RSVP tunnel");

/* Other routers may install a label a moment after their Resv names it. */
#define SETTLE_MSEC 500
/* Our own route changes a moment after we ask, and packets are still on their way. */
#define LINGER_MSEC    1000
#define MAX_DOUBLINGS  5
#define SYNCS_PER_TURN 512

DECLARE_DLIST(unsynced, struct tunnel, unsynced_item);
DECLARE_DLIST(inners, struct tunnel, inner_item);

struct tunnels_head tunnels = INIT_RBTREE_UNIQ(tunnels);
/* Those whose LSPs may not match their configuration. */
static struct unsynced_head unsynced = INIT_DLIST(unsynced);
static struct inners_head inners = INIT_DLIST(inners);
static struct event *syncer;

static void sync_soon(struct tunnel *tunnel);
static void tunnel_lsp_changed(struct tunnel *tunnel);

int tunnel_compare(const struct tunnel *a, const struct tunnel *b)
{
	return strcmp(a->name, b->name) ?: a->is_tree - b->is_tree;
}

struct tunnel *tunnel_find(const char *name, bool is_tree)
{
	struct tunnel wanted;

	strlcpy(wanted.name, name, sizeof(wanted.name));
	wanted.is_tree = is_tree;
	return tunnels_find(&tunnels, &wanted);
}

struct tunnel *tunnel_outer(const struct tunnel *tunnel)
{
	return *tunnel->config.over ? tunnel_find(tunnel->config.over, true) : NULL;
}

static const char *tunnel_outer_problem(const struct lsp *inner, in_addr_t address)
{
	const struct tunnel *outer = inner->tunnel ? tunnel_outer(inner->tunnel) : NULL;
	const struct leaf *leaf = outer ? origin_find_leaf(outer->current, address) : NULL;

	if (!leaf)
		return "its first hop is no leaf of the outer tree";
	if (!leaf->reserved)
		return "the outer tree's leaf is down";
	if (!(record_tail_flags(leaf->record.span) & ATTRIBUTE_NO_PHP))
		return "the outer tree's leaf has not agreed to do without penultimate-hop popping";
	return NULL;
}

const struct tunnel_handlers tunnel_handlers = { tunnel_lsp_changed, tunnel_outer_problem };

static void tell_inners(const struct tunnel *outer)
{
	struct tunnel *inner;

	frr_each (inners, &inners, inner) {
		if (!strmatch(inner->config.over, outer->name))
			continue;
		sync_soon(inner);
		if (inner->current)
			lsp_retry(inner->current);
		if (inner->next)
			lsp_retry(inner->next);
	}
}

struct census {
	size_t up, failed;
};

static struct census count_leaves(struct lsp *lsp)
{
	struct census census = {};
	const struct leaf *leaf;

	if (!lsp)
		return census;
	each_leaf (lsp, leaf) {
		census.up += leaf->reserved;
		census.failed += leaf->failure != FAILED_NOT;
	}
	return census;
}

/* No leaf that works may lose by the switch. */
static bool next_is_ready(struct tunnel *tunnel)
{
	const struct leaf *leaf, *successor;

	if (!tunnel->is_tree)
		return count_leaves(tunnel->next).up;
	each_leaf (tunnel->current, leaf) {
		successor =
			leaf->reserved ? origin_find_leaf(tunnel->next, leaf->destination) : NULL;
		if (leaf->reserved && !(successor && successor->reserved))
			return false;
	}
	return true;
}

static void advance_switch(struct tunnel *tunnel, msec_t now)
{
	bool current_works = count_leaves(tunnel->current).up;

	if (now >= tunnel->last_until) {
		origin_drop_lsp(&tunnel->last);
		tunnel->last_until = NEVER;
	}
	if (!tunnel->next || (current_works && !next_is_ready(tunnel))) {
		tunnel->switch_at = NEVER;
		return;
	}
	tunnel->switch_at = MIN(tunnel->switch_at, now + SETTLE_MSEC);
	if (!current_works) {
		origin_drop_lsp(&tunnel->current);
	} else if (now >= tunnel->switch_at) {
		origin_drop_lsp(&tunnel->last);
		tunnel->last = tunnel->current;
		tunnel->last_until = now + LINGER_MSEC;
	} else {
		return;
	}
	tunnel->current = tunnel->next;
	tunnel->next = NULL;
	tunnel->switch_at = NEVER;
}

static void retry_leaves(struct lsp *lsp)
{
	struct leaf *leaf;

	if (!lsp)
		return;
	each_leaf (lsp, leaf)
		leaf->failure = FAILED_NOT;
	lsp_touch(lsp);
}

static void advance_retry(struct tunnel *tunnel, msec_t now)
{
	struct lsp *newest = tunnel->next ?: tunnel->current;
	struct census census = count_leaves(newest);

	if (!census.failed && !count_leaves(tunnel->current).failed) {
		tunnel->retry_at = NEVER;
		if (!newest || census.up == newest->leaf_count)
			tunnel->failures_in_a_row = 0;
	} else if (tunnel->retry_at == NEVER) {
		tunnel->retry_at = now + ((msec_t)settings.retry_msec
					  << MIN(tunnel->failures_in_a_row, MAX_DOUBLINGS));
	} else if (now >= tunnel->retry_at) {
		tunnel->retry_at = NEVER;
		tunnel->failures_in_a_row++;
		tunnel->retries++;
		if (tunnel->is_tree) {
			retry_leaves(tunnel->current);
			retry_leaves(tunnel->next);
		} else {
			tunnel_renew(tunnel);
		}
	}
}

static void timer_expired(struct timer *timer)
{
	tunnel_lsp_changed(container_of(timer, struct tunnel, timer));
}

static void tunnel_lsp_changed(struct tunnel *tunnel)
{
	msec_t now = now_msec();
	struct lsp *newest;
	bool up;

	advance_switch(tunnel, now);
	advance_retry(tunnel, now);
	newest = tunnel->next ?: tunnel->current;
	if (newest && newest->has_better_route)
		tunnel_renew(tunnel);

	up = count_leaves(tunnel->current).up;
	if (tunnel->up && !up && !tunnel->problem)
		zlog_warn("%s is down", tunnel->name);
	tunnel->up = up;
	steering_update(tunnel);
	if (tunnel->is_outer)
		tell_inners(tunnel);
	timer_set(&tunnel->timer, MIN(tunnel->retry_at, MIN(tunnel->switch_at, tunnel->last_until)),
		  timer_expired);
}

/* So that `show` says why it is down while the new LSP is being tried. */
static void inherit_errors(struct lsp *heir, struct lsp *old)
{
	struct leaf *leaf, *successor;

	each_leaf (old, leaf) {
		successor = leaf->reserved ? NULL : origin_find_leaf(heir, leaf->destination);
		if (successor) {
			successor->error = leaf->error;
			successor->detail = leaf->detail;
		}
	}
}

static void drop_lsps(struct tunnel *tunnel)
{
	origin_drop_lsp(&tunnel->current);
	origin_drop_lsp(&tunnel->next);
	origin_drop_lsp(&tunnel->last);
}

static void follow_plan(struct tunnel *tunnel, const struct plan *plan)
{
	struct lsp *newest = tunnel->next ?: tunnel->current, *fresh;

	if (tunnel->next)
		origin_sync_leaves(tunnel->current, plan);
	if (newest && origin_sync_leaves(newest, plan) && !tunnel->wants_new_lsp)
		return;
	/* The PathTear of an LSP that is of no use goes first, and frees its bandwidth. */
	if (newest)
		lsp_touch(newest);
	fresh = origin_new_lsp(tunnel, plan);
	if (newest && tunnel->wants_new_lsp)
		inherit_errors(fresh, newest);
	origin_drop_lsp(&tunnel->next);
	*(tunnel->current ? &tunnel->next : &tunnel->current) = fresh;
	tunnel->switch_at = NEVER;
}

static bool has_inners(const struct tunnel *tunnel)
{
	const struct tunnel *inner;

	frr_each (inners_const, &inners, inner)
		if (tunnel->is_tree && strmatch(inner->config.over, tunnel->name))
			return true;
	return false;
}

static void sync_tunnel(struct tunnel *tunnel)
{
	struct plan plan;

	tunnel->is_outer = !*tunnel->config.over && has_inners(tunnel);
	tunnel->problem = origin_plan(tunnel, &plan);
	if (tunnel->problem)
		drop_lsps(tunnel);
	else
		follow_plan(tunnel, &plan);
	tunnel->wants_new_lsp = false;
	tunnel_lsp_changed(tunnel);
}

static void sync_some(struct event *event)
{
	for (int i = 0; i < SYNCS_PER_TURN && unsynced_count(&unsynced); i++)
		sync_tunnel(unsynced_pop(&unsynced));
	if (unsynced_count(&unsynced))
		event_add_timer_msec(loop, sync_some, NULL, 0, &syncer);
}

/* After the transaction, in which a tunnel may come before its path. */
static void sync_soon(struct tunnel *tunnel)
{
	if (!unsynced_anywhere(tunnel))
		unsynced_add_tail(&unsynced, tunnel);
	event_add_timer_msec(loop, sync_some, NULL, 0, &syncer);
}

void tunnel_renew(struct tunnel *tunnel)
{
	tunnel->wants_new_lsp = true;
	sync_soon(tunnel);
}

static void tell_outer(const struct tunnel *tunnel)
{
	struct tunnel *outer = tunnel_outer(tunnel);

	if (outer)
		sync_soon(outer);
}

static void set_config(struct tunnel *tunnel, const struct tunnel_config *config)
{
	size_t size = config->leaf_count * sizeof(*config->leaves);

	tell_outer(tunnel);
	if (inners_anywhere(tunnel))
		inners_del(&inners, tunnel);
	XFREE(MTYPE_TUNNEL, tunnel->config.leaves);

	tunnel->config = *config;
	tunnel->config.leaves =
		size ? memcpy(XMALLOC(MTYPE_TUNNEL, size), config->leaves, size) : NULL;
	if (size)
		qsort(tunnel->config.leaves, config->leaf_count, sizeof(*config->leaves),
		      leaf_config_compare);
	if (*config->over)
		inners_add_tail(&inners, tunnel);
	tell_outer(tunnel);
	if (tunnel->is_tree)
		tell_inners(tunnel);
}

struct tunnel *tunnel_configure(const char *name, bool is_tree, const struct tunnel_config *config)
{
	struct tunnel *tunnel = tunnel_find(name, is_tree);

	if (!tunnel) {
		tunnel = XCALLOC(MTYPE_TUNNEL, sizeof(*tunnel));
		strlcpy(tunnel->name, name, sizeof(tunnel->name));
		tunnel->is_tree = is_tree;
		tunnel->retry_at = tunnel->switch_at = tunnel->last_until = NEVER;
		tunnel_steers_init(&tunnel->steers);
		tunnels_add(&tunnels, tunnel);
	}
	tunnel->failures_in_a_row = 0;
	set_config(tunnel, config);
	sync_soon(tunnel);
	return tunnel;
}

void tunnel_delete(struct tunnel *tunnel)
{
	tunnels_del(&tunnels, tunnel);
	drop_lsps(tunnel);
	steering_set(tunnel, NULL, 0);
	set_config(tunnel, &(struct tunnel_config){});
	if (unsynced_anywhere(tunnel))
		unsynced_del(&unsynced, tunnel);
	timer_stop(&tunnel->timer);
	XFREE(MTYPE_TUNNEL, tunnel);
}

void tunnels_review(void)
{
	struct tunnel *tunnel;

	frr_each (tunnels, &tunnels, tunnel)
		sync_soon(tunnel);
}

void tunnels_finish(void)
{
	while (tunnels_count(&tunnels))
		tunnel_delete(tunnels_first(&tunnels));
	event_cancel(&syncer);
}
