// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/claims.h"
#include "ldpd-ext/domain/conflicts.h"
#include "ldpd-ext/domain/labels.h"
#include "ldpd-ext/domain/lm.h"
#include "ldpd-ext/domain/map.h"
#include "ldpd-ext/domain/offers.h"
#include "ldpd-ext/domain/php.h"
#include "ldpd-ext/domain/review.h"
#include "ldpd-ext/domain/schedule.h"
#include "ldpd-ext/mappings.h"

DEFINE_HOOK(domain_reviewed, (), ());

static void advertise(struct dwl_fec *fec)
{
	bool relabelled = fec->unannounced;

	if (fec->settling)
		return;
	fec->unannounced = false;
	if (fec->key.lm)
		lm_advertise(fec);
	else if (fec->lib && relabelled)
		mappings_announce_label(fec->lib);
	else if (fec->lib && fec->tlvs_changed)
		mappings_review_later(fec->lib);
	fec->tlvs_changed = false;
}

static bool is_needed(const struct dwl_fec *fec)
{
	struct lde_map *mapping;

	if (fec->configured || fec->label || fec->settling)
		return true;
	if (!fec->lib)
		return false;
	RB_FOREACH (mapping, lde_map_head, &fec->lib->downstream)
		if (fec->key.lm || mapping_matters(mapping))
			return true;
	return fec->key.lm && !RB_EMPTY(lde_map_head, &fec->lib->upstream);
}

static void log_state(struct dwl_fec *fec)
{
	if (fec->state == fec->logged_state)
		return;
	fec->logged_state = fec->state;
	if (fec->state == STATE_CONFLICT)
		zlog_warn("%s does not get domain-wide label %u, which is bound to %s",
			  dwl_key_text(&fec->key), fec->offer.label,
			  dwl_key_text(&label_holder(fec->offer.label)->key));
	else if (fec->state == STATE_OUTSIDE_RANGE)
		zlog_warn("%s does not get domain-wide label %u, which is outside the range",
			  dwl_key_text(&fec->key), fec->offer.label);
}

static void review(void)
{
	struct dwl_fec *fec;

	if (ldeconf->rtr_id.s_addr)
		domain.lsr_id = ldeconf->rtr_id;
	frr_each (dwl_fecs, &domain.fecs, fec)
		offer_review(fec);
	labels_assign();
	frr_each (dwl_fecs, &domain.fecs, fec) {
		log_state(fec);
		if (fec->key.lm)
			lm_install(fec);
		else if (fec->lib)
			php_review(fec->lib);
	}
	claims_review();
	conflicts_review();
	frr_each_safe (dwl_fecs, &domain.fecs, fec) {
		advertise(fec);
		if (!is_needed(fec))
			dwl_fec_free(fec);
	}
	hook_call(domain_reviewed);
}

static void track(struct fec_node *fn)
{
	struct dwl_key key = {};

	lde_fec2prefix(&fn->fec, &key.prefix);
	dwl_fec_get(&key)->lib = fn;
}

void domain_mapping_received(struct fec_node *fn, const struct lde_map *mapping)
{
	if (dwl_fec_of(fn) || mapping_matters(mapping)) {
		track(fn);
		domain_review_later();
	}
}

static void track_all(void)
{
	struct lde_map *mapping;
	struct fec *each;

	RB_FOREACH (each, fec_tree, &ft) {
		struct fec_node *fn = (struct fec_node *)each;

		RB_FOREACH (mapping, lde_map_head, &fn->downstream)
			if (each->type != FEC_TYPE_PWID && mapping_matters(mapping))
				track(fn);
	}
}

struct domain_say domain_say(const struct fec_node *fn)
{
	const struct dwl_fec *fec = dwl_fec_of(fn);

	if (!fec)
		return (struct domain_say){};
	return (struct domain_say){ tlv_set_tlvs(fec->tlvs), fec->pops, fec->unannounced };
}

static int route_changing(struct fec_node *fn)
{
	struct dwl_fec *fec = dwl_fec_of(fn);

	if (fec)
		fec->lib = fn;
	/* Any route may be the longest match of an LM-Address FEC. */
	if (fec || domain.lm_count)
		domain_review_later();
	return 0;
}

static int fec_deleting(struct fec_node *fn)
{
	struct dwl_fec *fec = dwl_fec_of(fn);

	if (fec) {
		fec->lib = NULL;
		domain_review_later();
	}
	return 0;
}

static int label_choosing(struct fec_node *fn, uint32_t *label)
{
	const struct dwl_fec *fec = dwl_fec_of(fn);

	if (!fec)
		return 0;
	domain_review_later();
	*label = fec->label;
	return fec->label != 0;
}

static int mapping_deleting(struct lde_map *mapping)
{
	if (dwl_fecs_count(&domain.fecs))
		domain_review_later();
	return 0;
}

/* A label that its next hop takes back gets no grace. */
static void note_withdraw(const struct lde_nbr *peer, struct dwl_fec *fec)
{
	struct next_hops next;

	dwl_next_hops(fec, &next);
	fec->given_up |= next.count == 0;
	for (size_t i = 0; i < next.count; i++)
		fec->given_up |= next.hops[i].mapping && next.hops[i].mapping->nexthop == peer;
}

static int label_message(struct lde_nbr *peer, const struct imsg *imsg)
{
	struct dwl_fec *fec;
	struct dwl_key key;
	bool one_fec = key_of_map(imsg->data, &key);
	int type = ((const struct map *)imsg->data)->type;

	if (imsg->hdr.type == IMSG_LABEL_WITHDRAW && one_fec) {
		fec = dwl_fec_find(&key);
		if (fec)
			note_withdraw(peer, fec);
	} else if (imsg->hdr.type == IMSG_LABEL_WITHDRAW && type != MAP_TYPE_PWID) {
		frr_each (dwl_fecs, &domain.fecs, fec)
			note_withdraw(peer, fec);
	}
	lm_receive(peer, imsg);
	if (key.lm || !one_fec)
		domain_review_later();
	return 0;
}

static int addresses_changing(struct lde_nbr *peer)
{
	domain_review_later();
	return 0;
}

static int peer_deleting(struct lde_nbr *peer)
{
	lm_forget_peer(peer);
	conflicts_forget_peer(peer);
	domain_review_later();
	return 0;
}

void domain_zebra_changed(void)
{
	static char logged_clash[sizeof(zebra_link_status()->range_clash)];
	const struct zebra_status *status = zebra_link_status();
	struct label_range range = {};

	if (domain.settings.range.low)
		range = (struct label_range){ status->range_low, status->range_high };
	if (status->range_clash[0] && !strmatch(status->range_clash, logged_clash))
		zlog_warn("The domain-wide label range %u to %u is not in force: %s",
			  domain.settings.range.low, domain.settings.range.high,
			  status->range_clash);
	strlcpy(logged_clash, status->range_clash, sizeof(logged_clash));

	domain.range = range;
	if (range.low)
		track_all();
	domain_review_later();
}

void domain_start(void)
{
	domain_schedule_start(review);
	hook_register(lde_fec_changing, route_changing);
	hook_register(lde_fec_deleting, fec_deleting);
	hook_register(lde_label_choosing, label_choosing);
	hook_register(lde_mapping_deleting, mapping_deleting);
	hook_register(lde_label_message, label_message);
	hook_register(lde_nbr_addresses_changing, addresses_changing);
	hook_register(lde_nbr_deleting, peer_deleting);
	php_start();
}
