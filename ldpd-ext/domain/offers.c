// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/offers.h"
#include "ldpd-ext/domain/schedule.h"
#include "ldpd-ext/mappings.h"

bool mapping_matters(const struct lde_map *mapping)
{
	return domain.range.low &&
	       (range_has(domain.range, mapping->map.label) || mapping_claim(mapping).label);
}

static bool any_peer_has(const struct prefix *host)
{
	struct lde_nbr *peer;

	RB_FOREACH (peer, nbr_tree, &lde_nbrs)
		if (peer_has_address(peer, host))
			return true;
	return false;
}

/* For a prefix, as ldpd decides on a null label. */
static bool is_egress(const struct dwl_fec *fec, const struct fec_node *route)
{
	const struct fec_nh *hop;

	if (!route)
		return false;
	if (fec->key.lm)
		return fec->configured && route_is_connected(route) &&
		       !any_peer_has(&fec->key.prefix);
	if (route_is_connected(route))
		return true;
	LIST_FOREACH(hop, &route->nexthops, entry)
	if (!CHECK_FLAG(hop->flags, F_FEC_NH_NO_LDP))
		return false;
	return true;
}

static bool is_half_arrived(const struct fec_node *route)
{
	const struct fec_nh *hop;

	LIST_FOREACH(hop, &route->nexthops, entry)
	if (CHECK_FLAG(hop->flags, F_FEC_NH_NEW))
		return true;
	return false;
}

static struct offer own_offer(const struct dwl_fec *fec)
{
	return (struct offer){
		.kind = OFFER_OWN,
		.label = fec->configured_label ?: label_derive(domain.range, &fec->key.prefix),
		.router = domain.lsr_id,
		.source_labels = mappings_signal_source_labels() &&
				 zebra_link_status()->processes_source_labels,
	};
}

static struct offer offer_of(const struct lde_map *mapping, bool from_next_hop)
{
	struct claim claim = mapping_claim(mapping);

	/* Our own claim comes back to us. */
	if (claim.label && IPV4_ADDR_SAME(&claim.router, &domain.lsr_id))
		return (struct offer){};
	if (claim.label)
		return (struct offer){ OFFER_CLAIMED,	    claim.label,   claim.router,
				       claim.source_labels, from_next_hop, mapping->module_data };
	if (from_next_hop && range_has(domain.range, mapping->map.label))
		return (struct offer){ .kind = OFFER_UNCLAIMED,
				       .label = mapping->map.label,
				       .from_next_hop = true };
	return (struct offer){};
}

static void consider(struct offer *best, struct offer other, mpls_label_t present)
{
	if (numcmp(other.kind, best->kind) > 0 ||
	    (other.kind == best->kind && other.from_next_hop == best->from_next_hop &&
	     other.label == present && best->label != present))
		*best = other;
}

/* Returns whether a next hop has sent a mapping. */
static bool find_received(struct dwl_fec *fec, struct offer *best)
{
	struct lde_map *mapping;
	struct next_hops next;
	bool mapped = false;

	dwl_next_hops(fec, &next);
	for (size_t i = 0; i < next.count; i++) {
		if (next.hops[i].mapping) {
			consider(best, offer_of(next.hops[i].mapping, true), fec->label);
			fec->last_next_hop = next.hops[i].address;
			mapped = true;
		}
	}
	RB_FOREACH (mapping, lde_map_head, &fec->lib->downstream)
		consider(best, offer_of(mapping, false), fec->label);
	return mapped;
}

static void grace_over(struct event *event)
{
	struct dwl_fec *fec = EVENT_ARG(event);

	fec->given_up = true;
	domain_review_later();
}

/* A bypass may be carrying the label's packets, and the IGP is about to bring a new next hop. */
static bool outlasts_next_hop(struct dwl_fec *fec, bool mapped)
{
	if (mapped)
		fec->given_up = false;
	if (mapped || fec->given_up || !fec->label || fec->pops ||
	    !range_has(domain.range, fec->label)) {
		event_cancel(&fec->grace);
		return false;
	}
	event_add_timer(master, grace_over, fec, GRACE_SECONDS, &fec->grace);
	return true;
}

static void set_offer(struct dwl_fec *fec, struct offer offer)
{
	if (offer.label != fec->offer.label)
		fec->previous = fec->offer.label;
	tlv_set_hold(offer.tlvs);
	tlv_set_put(fec->offer.tlvs);
	fec->offer = offer;
}

static enum dwl_state state_of(const struct dwl_fec *fec, bool egress)
{
	if (fec->offer.kind == OFFER_NONE)
		return fec->configured && domain.range.low ? STATE_NOT_EGRESS : STATE_UNUSED;
	if (!range_has(domain.range, fec->offer.label))
		return STATE_OUTSIDE_RANGE;
	if (egress && fec->offer.kind != OFFER_OWN)
		return STATE_UNUSED;
	/* ldpd has no route for it, or a filter forbids a label. */
	if (!fec->key.lm && fec->lib->local_label == NO_LABEL)
		return STATE_NO_LABEL;
	return STATE_IN_USE;
}

void offer_review(struct dwl_fec *fec)
{
	const struct fec_node *route = dwl_route(fec);
	bool egress = is_egress(fec, route);
	struct offer offer = {};

	if (!domain.range.low || !fec->lib) {
		event_cancel(&fec->grace);
	} else if (route && is_half_arrived(route)) {
		/* The rest brings another review. */
		offer = fec->offer;
		egress = fec->pops;
	} else if (egress && fec->configured) {
		event_cancel(&fec->grace);
		offer = own_offer(fec);
	} else if (outlasts_next_hop(fec, find_received(fec, &offer) || egress)) {
		offer = fec->offer;
	}
	set_offer(fec, offer);
	fec->state = state_of(fec, egress);
}
