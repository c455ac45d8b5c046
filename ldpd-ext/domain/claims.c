// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/claims.h"
#include "ldpd-ext/domain/labels.h"
#include "ldpd-ext/domain/schedule.h"

/* Each change of our holdings goes to every router of the domain. */
#define HOLDINGS_PAUSE_MSEC 200

struct holdings {
	size_t size;
	bool overflows;
	uint8_t data[HOLDINGS_MAX * HOLDING_SIZE];
};

DEFINE_HOOK(domain_next_hop_is_protected, (const struct ipaddr *next_hop), (next_hop));

static struct holdings ours;
static struct event *pause_timer;

/* Peers are to go on believing what they were last told. */
static bool is_frozen(const struct dwl_fec *fec)
{
	return fec->settling ||
	       (fec->grace && hook_call(domain_next_hop_is_protected, &fec->last_next_hop));
}

static void review_lsp(struct dwl_fec *fec)
{
	struct next_hops next;
	size_t mapped = 0;

	fec->intact = fec->directly = fec->label && fec->offer.kind >= OFFER_CLAIMED;
	if (!fec->intact || fec->pops)
		return;
	dwl_next_hops(fec, &next);
	for (size_t i = 0; i < next.count; i++) {
		const struct lde_map *mapping = next.hops[i].mapping;

		/* ldpd sends nothing to such a next hop, unless it is told to pop for it. */
		if (!mapping) {
			fec->intact &= !CHECK_FLAG(ldeconf->flags, F_LDPD_ALLOW_BROKEN_LSP);
			continue;
		}
		mapped++;
		fec->intact &= mapping_is_intact(mapping, fec->offer.router);
		fec->directly &= IPV4_ADDR_SAME(&mapping->nexthop->id, &fec->offer.router);
	}
	fec->intact &= mapped > 0 && zebra_link_status()->forwards_labels;
}

static void add_holding(mpls_label_t label, bool lingers, struct dwl_fec *fec, void *argument)
{
	struct holdings *holdings = argument;

	if (!fec->intact || !is_host_route(&fec->key.prefix) || (fec->settling && !lingers))
		return;
	if (holdings->size == sizeof(holdings->data)) {
		holdings->overflows = true;
		return;
	}
	holding_write(holdings->data + holdings->size, label, &fec->key.prefix, fec->directly);
	holdings->size += HOLDING_SIZE;
}

static void pause_over(struct event *event)
{
	domain_review_later();
}

static void review_holdings(void)
{
	struct holdings now = {};

	if (pause_timer)
		return;
	labels_each(add_holding, &now);
	if (now.overflows && !ours.overflows)
		zlog_warn(
			"Only the lowest %d domain-wide labels can follow this router in a source route",
			HOLDINGS_MAX);
	if (now.size != ours.size || memcmp(now.data, ours.data, now.size) != 0)
		event_add_timer_msec(master, pause_over, NULL, HOLDINGS_PAUSE_MSEC, &pause_timer);
	ours = now;
}

struct tlvs holdings_of_owner(const struct dwl_fec *fec)
{
	const struct fec_node *route;

	if (fec->offer.kind != OFFER_OWN)
		return local_tlv_value(tlv_set_tlvs(fec->offer.tlvs),
				       domain.settings.holdings_type);
	/* Only an address of this router can be a hop on the way. */
	route = dwl_route(fec);
	if (route && route_is_connected(route) && is_host_route(&fec->key.prefix))
		return (struct tlvs){ ours.data, ours.size };
	return (struct tlvs){};
}

static struct tlv_set *tlvs_to_send(const struct dwl_fec *fec)
{
	const struct claim claim = { fec->offer.label, fec->offer.router, fec->intact,
				     fec->offer.source_labels, domain.range };
	struct tlv_buffer out;
	struct tlvs holdings;

	if (!claim.router.s_addr || !(fec->pops || fec->offer.from_next_hop))
		return NULL;
	out.size = 0;
	claim_append(&out, domain.settings.claim_type, &claim);
	holdings = holdings_of_owner(fec);
	if (holdings.data && holdings.size <= sizeof(ours.data))
		local_tlv_append(&out, domain.settings.holdings_type, holdings);
	return tlv_set_get(tlvs_of(&out));
}

void claims_review(void)
{
	struct dwl_fec *fec;

	frr_each (dwl_fecs, &domain.fecs, fec)
		if (!is_frozen(fec))
			review_lsp(fec);
	review_holdings();

	frr_each (dwl_fecs, &domain.fecs, fec) {
		struct tlv_set *tlvs;

		if (is_frozen(fec))
			continue;
		tlvs = tlvs_to_send(fec);
		fec->tlvs_changed |= tlvs != fec->tlvs;
		tlv_set_put(fec->tlvs);
		fec->tlvs = tlvs;
	}
}
