// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

/*
 * A label in the range proves nothing: a plain LDP router may have picked it for
 * any FEC. So each label needs its owner's claim, and the router that will find
 * it on top must say that it holds it, for the same FEC.
 */
#include "lib/printfrr.h"

#include "frr-plugins/address.h"
#include "ldpd-ext/domain/claims.h"
#include "ldpd-ext/mappings.h"
#include "ldpd-ext/route/resolve.h"

struct walk {
	bool unchecked;
	const struct obstacle *obstacle;
	struct resolution *result;
	const struct hop *hop;
	const struct dwl_fec *fec;
};

bool resolution_fail(struct resolution *result, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintfrr(result->reason, sizeof(result->reason), format, arguments);
	va_end(arguments);
	return false;
}

const struct dwl_fec *hop_fec(const struct hop *hop)
{
	struct dwl_key key = { address_as_prefix(&hop->address), false };
	const struct dwl_fec *prefix = dwl_fec_find(&key), *lm;

	key.lm = true;
	lm = dwl_fec_find(&key);
	return lm && (!prefix || lm->offer.kind > prefix->offer.kind) ? lm : prefix;
}

static bool has_label(const struct walk *walk)
{
	const struct ipaddr *address = &walk->hop->address;
	const struct offer *offer = walk->fec ? &walk->fec->offer : NULL;

	if (!offer || offer->kind == OFFER_NONE)
		return resolution_fail(walk->result, "%pIA has no domain-wide label", address);
	if (offer->kind == OFFER_UNCLAIMED && !walk->unchecked)
		return resolution_fail(
			walk->result,
			"%pIA has no domain-wide label: no router claims %u, which may be a local one",
			address, offer->label);
	if (!range_has(domain.range, offer->label))
		return resolution_fail(walk->result, "label %u of %pIA is outside the range",
				       offer->label, address);
	if (walk->obstacle && walk->obstacle->node &&
	    IPV4_ADDR_SAME(&offer->router, &walk->obstacle->router))
		return resolution_fail(walk->result, "%pIA is the protected node", address);
	return true;
}

static bool is_blocked(const struct obstacle *obstacle, const struct next_hop *next)
{
	if (!obstacle)
		return false;
	if (obstacle->node && IPV4_ADDR_SAME(&next->mapping->nexthop->id, &obstacle->router))
		return true;
	return ipaddr_is_same(&next->address, &obstacle->address) &&
	       (!obstacle->ifindex || !next->ifindex || obstacle->ifindex == next->ifindex);
}

/* Returns NULL, or why the first hop is not to be reached that way. */
static const char *objection(const struct walk *walk, const struct next_hop *next)
{
	const struct offer *offer = &walk->fec->offer;
	struct lde_nbr *peer;

	if (!next->mapping)
		return "has sent no label for it";
	peer = next->mapping->nexthop;
	if (is_blocked(walk->obstacle, next))
		return "is the protected one";
	if (walk->unchecked ? next->mapping->map.label != offer->label
			    : !mapping_is_intact(next->mapping, offer->router))
		return "does not hold its label all the way";
	if (walk->hop->strict && !IPV4_ADDR_SAME(&peer->id, &offer->router) &&
	    !peer_has_address(peer, &walk->fec->key.prefix))
		return "is another router, but the hop is strict";
	return NULL;
}

static bool reach_first(const struct walk *walk)
{
	struct out_hops *first = &walk->result->stack.first;
	struct next_hops next;

	dwl_next_hops(walk->fec, &next);
	if (!next.count)
		return resolution_fail(walk->result, "there is no route to %pIA",
				       &walk->hop->address);
	for (size_t i = 0; i < next.count && first->count < OUT_HOPS_MAX; i++)
		if (!objection(walk, &next.hops[i]))
			first->hops[first->count++] = out_hop_of(walk->fec, &next.hops[i]);
	return first->count ||
	       resolution_fail(walk->result, "the next hop to %pIA, %pIA, %s", &walk->hop->address,
			       &next.hops[0].address, objection(walk, &next.hops[0]));
}

/* The label to put under that of the hop before, or 0. */
static mpls_label_t label_after(const struct walk *walk, const struct walk *before)
{
	const struct tlvs holdings = holdings_of_owner(before->fec);
	const struct dwl_fec *fec = walk->fec;
	mpls_label_t label = fec->offer.label;
	enum holding holding;

	if (walk->unchecked)
		return label;
	holding = holdings_find(holdings, label, &fec->key.prefix);
	/* The owner has changed its label, and the hop before has only the old one yet. */
	if (holding == NOT_HELD && range_has(domain.range, fec->previous)) {
		label = fec->previous;
		holding = holdings_find(holdings, label, &fec->key.prefix);
	}
	if (holding == NOT_HELD)
		return resolution_fail(walk->result, "%pIA does not hold label %u of %pIA",
				       &before->hop->address, fec->offer.label,
				       &walk->hop->address);
	if (walk->hop->strict && holding != HELD_DIRECTLY)
		return resolution_fail(
			walk->result,
			"%pIA reaches %pIA through another router, but the hop is strict",
			&before->hop->address, &walk->hop->address);
	return label;
}

static size_t first_labels(const struct out_hops *first)
{
	for (size_t i = 0; i < first->count; i++)
		if (!first->hops[i].pop)
			return 1;
	return 0;
}

static bool resolve(const struct hop_path *path, struct walk walk)
{
	struct stack *stack = &walk.result->stack;
	struct walk before = {};

	for (walk.hop = path->hops; walk.hop < path->hops + path->count; walk.hop++) {
		walk.fec = hop_fec(walk.hop);
		if (!has_label(&walk))
			return false;
		if (!before.hop && walk.fec->offer.kind == OFFER_OWN)
			continue;

		if (!before.hop) {
			if (!reach_first(&walk))
				return false;
		} else if (first_labels(&stack->first) + stack->depth == MPLSX_MAX_PUSH) {
			return resolution_fail(walk.result,
					       "the stack would be deeper than %d labels",
					       MPLSX_MAX_PUSH);
		} else {
			stack->labels[stack->depth] = label_after(&walk, &before);
			if (!stack->labels[stack->depth++])
				return false;
		}
		before = walk;
	}
	if (!before.hop)
		return resolution_fail(walk.result, "the path does not leave this router");
	stack->end = before.fec->offer.router;
	stack->source_labels = before.fec->offer.source_labels && mappings_signal_source_labels();
	return true;
}

void path_resolve(const struct hop_path *path, bool unchecked, const struct obstacle *obstacle,
		  struct resolution *result)
{
	memset(result, 0, sizeof(*result));
	if (!path->count)
		resolution_fail(result, "no path is configured");
	else if (!domain.range.low)
		resolution_fail(result, "no domain-wide label range is in force");
	else if (!resolve(path, (struct walk){ unchecked, obstacle, result, NULL, NULL }))
		memset(&result->stack, 0, sizeof(result->stack));
}
