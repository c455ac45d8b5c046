// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/hash.h"
#include "lib/vty.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/claim.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/reservation.h"

DEFINE_MTYPE_STATIC(MPLSX, CLAIM, "MPLS waiting claim");

/* The label manager does not tell when a label comes free. */
#define RETRY_SECONDS 1

PREDECL_RBTREE_UNIQ(claims);

struct claim {
	struct claims_item item;
	struct waiting_claim shown;
	/* Its strings and next hops are the claim's own copies. */
	struct entry_spec spec;
};

static int claim_compare(const struct claim *a, const struct claim *b)
{
	return strcmp(a->shown.space, b->shown.space) ?: numcmp(a->shown.label, b->shown.label);
}

DECLARE_RBTREE_UNIQ(claims, struct claim, item, claim_compare);

static struct claims_head waiting = INIT_RBTREE_UNIQ(waiting);
static struct event *retry_timer;

static struct space *space_named(const char *name)
{
	return name ? space_find(name) : &platform_space;
}

const char *claim_obstacle(const char *space_name, mpls_label_t label)
{
	static char text[64];
	struct space *space = space_named(space_name);
	const struct entry *entry = space ? entry_find(space, label) : NULL;

	if (entry && entry->owner.kind == OWNER_CONFIG)
		return NULL;
	if (entry && entry->owner.kind == OWNER_CLIENT) {
		snprintf(text, sizeof(text), "taken by %s", owner_name(entry->owner));
		return text;
	}
	return space_name ? NULL : reservation_obstacle(label);
}

static const char *place(const char *space_name, mpls_label_t label, const struct entry_spec *spec)
{
	const char *problem = claim_obstacle(space_name, label);
	struct space *space;

	if (problem)
		return problem;
	space = space_name ? space_get(space_name) : space_hold(&platform_space);
	if (!space)
		return "there are too many label spaces";

	problem = entry_set(space, label, OWNED_BY_CONFIG, spec);
	if (problem)
		entry_unset(space, label, OWNED_BY_CONFIG);
	if (!space_name)
		reservation_set(label, !problem);
	space_put(space);
	return problem;
}

static const char *copy_text(const char *text)
{
	return text ? XSTRDUP(MTYPE_CLAIM, text) : NULL;
}

static void free_copy(const void *copy)
{
	void *memory = (void *)copy;

	XFREE(MTYPE_CLAIM, memory);
}

static void copy_spec(struct entry_spec *copy, const struct entry_spec *spec)
{
	struct hop_spec *hops = NULL;

	if (spec->hop_count)
		hops = XCALLOC(MTYPE_CLAIM, spec->hop_count * sizeof(*hops));
	for (unsigned int i = 0; i < spec->hop_count; i++) {
		hops[i] = spec->hops[i];
		hops[i].ifname = copy_text(spec->hops[i].ifname);
	}
	*copy = *spec;
	copy->hops = hops;
	copy->vrf = copy_text(spec->vrf);
	copy->space = copy_text(spec->space);
}

static void claim_free(struct claim *claim)
{
	claims_del(&waiting, claim);
	for (unsigned int i = 0; i < claim->spec.hop_count; i++)
		free_copy(claim->spec.hops[i].ifname);
	free_copy(claim->spec.hops);
	free_copy(claim->spec.vrf);
	free_copy(claim->spec.space);
	XFREE(MTYPE_CLAIM, claim);
}

static void stop_waiting(const char *space, mpls_label_t label)
{
	struct claim wanted = { .shown.label = label }, *claim;

	strlcpy(wanted.shown.space, space ?: "", sizeof(wanted.shown.space));
	claim = claims_find(&waiting, &wanted);
	if (claim)
		claim_free(claim);
}

static void retry(struct event *event)
{
	struct claim *claim;

	frr_each_safe (claims, &waiting, claim) {
		struct waiting_claim *shown = &claim->shown;
		const char *problem =
			place(shown->space[0] ? shown->space : NULL, shown->label, &claim->spec);

		if (problem)
			strlcpy(shown->reason, problem, sizeof(shown->reason));
		else
			claim_free(claim);
	}
	if (claims_count(&waiting))
		event_add_timer(zrouter.master, retry, NULL, RETRY_SECONDS, &retry_timer);
}

static void report(const char *space, mpls_label_t label, const char *problem)
{
	zlog_warn("Label %u of %s%s is not installed: %s", label,
		  space ? "label space " : "the platform space", space ?: "", problem);
}

void claim_set(const char *space, mpls_label_t label, const struct entry_spec *spec)
{
	const char *problem = place(space, label, spec);
	struct claim *claim;

	stop_waiting(space, label);
	if (!problem) {
		problem = entry_find(space_named(space), label)->error;
		if (problem)
			report(space, label, problem);
		return;
	}

	report(space, label, problem);
	claim = XCALLOC(MTYPE_CLAIM, sizeof(*claim));
	strlcpy(claim->shown.space, space ?: "", sizeof(claim->shown.space));
	strlcpy(claim->shown.reason, problem, sizeof(claim->shown.reason));
	claim->shown.label = label;
	claim->shown.owner = OWNED_BY_CONFIG;
	claim->shown.action = spec->action;
	copy_spec(&claim->spec, spec);
	claims_add(&waiting, claim);
	event_add_timer(zrouter.master, retry, NULL, RETRY_SECONDS, &retry_timer);
}

void claim_unset(const char *space_name, mpls_label_t label)
{
	struct space *space = space_named(space_name);

	stop_waiting(space_name, label);
	if (space)
		entry_unset(space, label, OWNED_BY_CONFIG);
	if (!space_name)
		reservation_set(label, false);
}

void claims_walk_waiting(void (*visit)(const struct waiting_claim *claim, void *arg), void *arg)
{
	struct claim *claim;

	frr_each (claims, &waiting, claim)
		visit(&claim->shown, arg);
}

static int check_static_lsp(struct vty *vty, mpls_label_t label)
{
	const struct entry *entry = entry_find(&platform_space, label);

	if (!entry || entry->owner.kind == OWNER_NONE || entry->owner.kind == OWNER_ZEBRA)
		return 0;
	vty_out(vty, "%% Label %u is taken by %s\n", label,
		entry->owner.kind == OWNER_CLIENT	? owner_name(entry->owner)
		: entry->action == MPLSX_ACTION_CONTEXT ? "a context label"
							: "a multicast LSP");
	return 1;
}

void claims_start(void)
{
	hook_register(zebra_mpls_static_lsp_check, check_static_lsp);
}

void claims_finish(void)
{
	event_cancel(&retry_timer);
	while (claims_count(&waiting))
		claim_free(claims_first(&waiting));
}
