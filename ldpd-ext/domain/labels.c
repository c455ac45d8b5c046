// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

/*
 * A label changes in three steps, so that no packet is lost: the new one is
 * installed, then advertised, and the old one lingers while peers switch over.
 */
#include "ldpd-ext/domain/labels.h"
#include "ldpd-ext/domain/schedule.h"
#include "ldpd-ext/memory_group.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, SLOT, "LDP domain-wide label");

#define SETTLE_MSEC    300
#define LINGER_SECONDS 4

PREDECL_RBTREE_UNIQ(slots);

struct slot {
	struct slots_item item;
	mpls_label_t label;
	struct dwl_fec *holder, *winner;
	/* The label is still installed for the FEC that last had it. */
	struct event *lingering;
	struct dwl_key last;
	bool local;
};

static int slot_compare(const struct slot *a, const struct slot *b)
{
	return numcmp(a->label, b->label);
}

DECLARE_RBTREE_UNIQ(slots, struct slot, item, slot_compare);

static struct slots_head slots = INIT_RBTREE_UNIQ(slots);

static struct slot *slot_find(mpls_label_t label)
{
	return slots_find(&slots, &(struct slot){ .label = label });
}

static struct slot *slot_get(mpls_label_t label)
{
	struct slot *slot = slot_find(label);

	if (!slot) {
		slot = XCALLOC(MTYPE_SLOT, sizeof(*slot));
		slot->label = label;
		slots_add(&slots, slot);
	}
	return slot;
}

static void uninstall(struct slot *slot)
{
	event_cancel(&slot->lingering);
	zapi_lsp_delete(slot->label);
	if (slot->local)
		lde_free_label(slot->label);
	slot->local = false;
}

static void linger_over(struct event *event)
{
	struct slot *slot = EVENT_ARG(event);
	struct dwl_fec *fec = dwl_fec_find(&slot->last);

	uninstall(slot);
	/* If it went back to an earlier label, a late Release of that has cost us a mapping. */
	if (fec && fec->label)
		fec->unannounced = true;
	domain_review_later();
}

static void linger(const struct dwl_fec *fec, mpls_label_t label, bool local)
{
	struct slot *slot = slot_get(label);

	slot->holder = NULL;
	slot->last = fec->key;
	slot->local = local;
	event_add_timer(master, linger_over, slot, LINGER_SECONDS, &slot->lingering);
}

static void settled(struct event *event)
{
	domain_review_later();
}

static void give_up_label(struct dwl_fec *fec)
{
	/* Its LSP is gone already, so peers have nothing to wait for. */
	bool out_of_range = fec->label && !range_has(domain.range, fec->label);

	if (out_of_range)
		slot_get(fec->label)->holder = NULL;
	else if (fec->label)
		linger(fec, fec->label, false);
	else if (IS_MPLS_UNRESERVED_LABEL(fec->lib->local_label))
		linger(fec, fec->lib->local_label, true);

	fec->label = 0;
	fec->pops = false;
	if (fec->installed)
		memset(fec->installed, 0, sizeof(*fec->installed));
	fec->unannounced = true;
	event_cancel(&fec->settling);
	event_add_timer_msec(master, settled, NULL, out_of_range ? 0 : SETTLE_MSEC, &fec->settling);
}

void label_set_local(struct dwl_fec *fec, mpls_label_t label)
{
	give_up_label(fec);
	fec->lib->local_label = label;
}

/* ldpd's choice, which asks us first. */
static void relabel_prefix(struct fec_node *lib, mpls_label_t label)
{
	struct fec_nh *hop;

	if (lib->local_label == NO_LABEL)
		return;
	lib->local_label = NO_LABEL;
	/* Without a route, ldpd would take this router for the egress. */
	lib->local_label =
		!label && LIST_EMPTY(&lib->nexthops) ? lde_get_next_label() : lde_update_label(lib);
	if (lib->local_label != NO_LABEL)
		LIST_FOREACH(hop, &lib->nexthops, entry)
	lde_send_change_klabel(lib, hop);
}

static void relabel(struct dwl_fec *fec, mpls_label_t label, bool pops)
{
	give_up_label(fec);
	if (label) {
		struct slot *slot = slot_get(label);

		if (slot->lingering)
			uninstall(slot);
		slot->holder = fec;
		fec->label = label;
		fec->pops = pops;
		if (pops)
			zapi_lsp_pop(label);
	}
	if (fec->key.lm)
		fec->lib->local_label = label ?: NO_LABEL;
	else if (fec->lib)
		relabel_prefix(fec->lib, label);
}

static bool has_better_right(const struct dwl_fec *fec, const struct slot *slot)
{
	const struct dwl_fec *rival = slot->winner;

	if (!rival)
		return true;
	if (fec->offer.kind != rival->offer.kind)
		return fec->offer.kind > rival->offer.kind;
	if (fec->offer.kind == OFFER_OWN && !fec->configured_label != !rival->configured_label)
		return fec->configured_label;
	return slot->holder == fec;
}

static bool is_busy(const struct slot *slot, const struct dwl_fec *fec)
{
	if (slot->holder)
		return slot->holder != fec;
	return slot->lingering && (slot->local || dwl_key_compare(&slot->last, &fec->key) != 0);
}

static void assign(struct dwl_fec *fec)
{
	mpls_label_t label = 0;
	bool pops;

	if (fec->state == STATE_IN_USE) {
		const struct slot *slot = slot_get(fec->offer.label);

		if (slot->winner != fec)
			fec->state = STATE_CONFLICT;
		else if (is_busy(slot, fec))
			fec->state = STATE_WAITING;
		else
			label = slot->label;
	}
	pops = label && fec->offer.kind == OFFER_OWN;
	if (label != fec->label || pops != fec->pops)
		relabel(fec, label, pops);
}

void labels_assign(void)
{
	struct dwl_fec *fec;
	struct slot *slot;

	frr_each (slots, &slots, slot) {
		slot->winner = NULL;
		/* The label manager may give it to anybody now, even to a FEC relabelled below. */
		if ((slot->holder || slot->lingering) && !slot->local &&
		    !range_has(domain.range, slot->label))
			uninstall(slot);
	}
	frr_each (dwl_fecs, &domain.fecs, fec) {
		if (fec->state != STATE_IN_USE)
			continue;
		slot = slot_get(fec->offer.label);
		if (has_better_right(fec, slot))
			slot->winner = fec;
	}
	frr_each (dwl_fecs, &domain.fecs, fec)
		assign(fec);

	frr_each_safe (slots, &slots, slot) {
		if (!slot->holder && !slot->winner && !slot->lingering) {
			slots_del(&slots, slot);
			XFREE(MTYPE_SLOT, slot);
		}
	}
}

struct dwl_fec *label_holder(mpls_label_t label)
{
	const struct slot *slot = slot_find(label);

	return slot ? slot->winner : NULL;
}

void labels_each(void (*visit)(mpls_label_t label, bool lingers, struct dwl_fec *fec, void *),
		 void *argument)
{
	struct slot *slot;

	frr_each (slots, &slots, slot) {
		struct dwl_fec *fec = slot->holder;

		if (!fec && slot->lingering && !slot->local)
			fec = dwl_fec_find(&slot->last);
		if (fec)
			visit(slot->label, !slot->holder, fec, argument);
	}
}

void labels_replay(void)
{
	struct dwl_fec *fec;

	frr_each (dwl_fecs, &domain.fecs, fec) {
		if (fec->pops)
			zapi_lsp_pop(fec->label);
		if (fec->installed)
			memset(fec->installed, 0, sizeof(*fec->installed));
	}
}
