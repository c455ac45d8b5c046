// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd-ext/domain/fecs.h"
#include "ldpd-ext/domain/php.h"

/* zebra was told to pop for this next hop. Its remote_label stays, as withdraws must match it. */
#define POPPED F_FEC_NH_MODULE

/*
 * While ranges change, a peer's own label may lie outside ours and be about to end.
 * Our session with that peer must not come to depend on it.
 */
static bool is_claimed(struct lde_nbr *peer, struct fec_node *fn, mpls_label_t label)
{
	const struct lde_map *mapping = mapping_of_peer(&fn->downstream, peer);

	return mapping && mapping_claim(mapping).label == label;
}

static bool should_pop(struct fec_node *fn, struct fec_nh *hop)
{
	mpls_label_t label = hop->remote_label;
	struct lde_nbr *peer;
	struct prefix prefix;

	if (!domain.range.low || label <= MPLS_LABEL_RESERVED_MAX)
		return false;
	peer = lde_nbr_find_by_addr(hop->af, &hop->nexthop);
	lde_fec2prefix(&fn->fec, &prefix);
	return peer && (range_has(domain.range, label) || is_claimed(peer, fn, label)) &&
	       php_applies(peer, &prefix);
}

static bool has_changed(struct fec_node *fn, struct fec_nh *hop)
{
	return hop->remote_label != NO_LABEL &&
	       should_pop(fn, hop) != !!CHECK_FLAG(hop->flags, POPPED);
}

static int klabel_changing(struct fec_node *fn, struct fec_nh *hop, struct kroute *labels)
{
	const struct dwl_fec *fec = dwl_fec_of(fn);

	/* As for any egress, ldpd installs nothing. We install the label that it pops. */
	if (fec && fec->pops) {
		labels->local_label = MPLS_LABEL_IMPLICIT_NULL;
		return 0;
	}
	if (has_changed(fn, hop)) {
		/* zebra does not replace the label of a route. */
		lde_send_delete_klabel(fn, hop);
		hop->flags ^= POPPED;
	}
	if (hop->remote_label != NO_LABEL && CHECK_FLAG(hop->flags, POPPED))
		labels->remote_label = MPLS_LABEL_IMPLICIT_NULL;
	return 0;
}

void php_review(struct fec_node *fn)
{
	struct fec_nh *hop;

	LIST_FOREACH(hop, &fn->nexthops, entry)
	if (fn->local_label != NO_LABEL && has_changed(fn, hop))
		lde_send_change_klabel(fn, hop);
}

void php_start(void)
{
	hook_register(lde_klabel_changing, klabel_changing);
}
