// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/hash.h"
#include "lib/linklist.h"
#include "zebra/zserv.h"
#include "zebra/label_manager.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_vrf.h"

#include "zebra-mplsctx/reservation.h"

/* No client's chunks are these: staticd has no session of this number. */
#define OUR_PROTOCOL ZEBRA_ROUTE_STATIC
#define OUR_SESSION  0x8847
/* Nor has ldpd one of this. */
#define DOMAIN_WIDE_SESSION 0x8848

extern struct label_manager lbl_mgr;

static const struct label_manager_chunk *chunk_holding(mpls_label_t label)
{
	const struct label_manager_chunk *chunk;
	struct listnode *node;

	for (ALL_LIST_ELEMENTS_RO(lbl_mgr.lc_list, node, chunk))
		if (chunk->start <= label && label <= chunk->end && chunk->proto != NO_PROTO)
			return chunk;
	return NULL;
}

static bool is_ours(const struct label_manager_chunk *chunk)
{
	return chunk && chunk->proto == OUR_PROTOCOL && chunk->session_id == OUR_SESSION;
}

static bool overlaps_configured_dynamic_block(struct mplsx_label_range range)
{
	return (lbl_mgr.dynamic_block_start != MPLS_LABEL_UNRESERVED_MIN ||
		lbl_mgr.dynamic_block_end != MPLS_LABEL_MAX) &&
	       range_overlaps(range, lbl_mgr.dynamic_block_start, lbl_mgr.dynamic_block_end);
}

static bool is_domain_wide(const struct label_manager_chunk *chunk)
{
	return chunk && chunk->proto == ZEBRA_ROUTE_LDP && chunk->session_id == DOMAIN_WIDE_SESSION;
}

const char *reservation_obstacle(mpls_label_t label)
{
	static char text[80];
	struct zebra_vrf *zvrf = zebra_vrf_lookup_by_id(VRF_DEFAULT);
	const struct label_manager_chunk *chunk = chunk_holding(label);
	struct zebra_ile ile = { .in_label = label };
	const struct zebra_lsp *lsp = hash_lookup(zvrf->lsp_table, &ile);
	const struct zebra_nhlfe *nhlfe = lsp ? nhlfe_list_const_first(&lsp->nhlfe_list) : NULL;

	if (hash_lookup(zvrf->slsp_table, &ile))
		return "taken by a static LSP";
	if (is_domain_wide(chunk))
		snprintf(text, sizeof(text), "taken by the domain-wide range, %u to %u",
			 chunk->start, chunk->end);
	else if (chunk && !is_ours(chunk))
		snprintf(text, sizeof(text), "taken by %s, which holds labels %u to %u",
			 zebra_route_string(chunk->proto), chunk->start, chunk->end);
	else if (nhlfe && !CHECK_FLAG(nhlfe->flags, NHLFE_FLAG_DELETED))
		snprintf(text, sizeof(text), "taken by an LSP of %s",
			 zebra_route_string(re_type_from_lsp_type(nhlfe->type)));
	else if (!chunk &&
		 overlaps_configured_dynamic_block((struct mplsx_label_range){ label, 1 }))
		snprintf(text, sizeof(text), "taken by the dynamic block, %u to %u",
			 lbl_mgr.dynamic_block_start, lbl_mgr.dynamic_block_end);
	else
		return NULL;
	return text;
}

void reservation_set(mpls_label_t label, bool reserved)
{
	const struct label_manager_chunk *chunk = chunk_holding(label);

	if (reserved && !chunk)
		assign_label_chunk(OUR_PROTOCOL, 0, OUR_SESSION, true, 1, label);
	else if (!reserved && is_ours(chunk))
		release_label_chunk(OUR_PROTOCOL, 0, OUR_SESSION, label, label);
}

bool reservation_held_by(const struct zserv *client, mpls_label_t label)
{
	const struct label_manager_chunk *chunk = chunk_holding(label);

	/* A daemon asks for labels on a session of its own. */
	return chunk && !is_ours(chunk) && chunk->proto == client->proto &&
	       chunk->instance == client->instance;
}

struct search {
	struct mplsx_label_range range;
	const struct zebra_lsp *lowest;
};

static int lsp_protocol(const struct zebra_lsp *lsp)
{
	const struct zebra_nhlfe *nhlfe = nhlfe_list_const_first(&lsp->nhlfe_list);

	return nhlfe ? re_type_from_lsp_type(nhlfe->type) : ZEBRA_ROUTE_LDP;
}

/* LDP's LSPs have labels of its chunks, or domain-wide ones. */
static void note_lsp(struct hash_bucket *bucket, void *arg)
{
	const struct zebra_lsp *lsp = bucket->data;
	struct search *search = arg;

	if (range_holds(&search->range, lsp->ile.in_label) &&
	    lsp_protocol(lsp) != ZEBRA_ROUTE_LDP &&
	    (!search->lowest || lsp->ile.in_label < search->lowest->ile.in_label))
		search->lowest = lsp;
}

bool range_overlaps(struct mplsx_label_range range, mpls_label_t low, mpls_label_t high)
{
	return range.size && low < range.low + range.size && range.low <= high;
}

const char *reservation_global_block_obstacle(struct mplsx_label_range range)
{
	const struct mpls_srgb *block = &zebra_vrf_lookup_by_id(VRF_DEFAULT)->mpls_srgb;
	static char text[80];

	/* Nobody uses the default block without making LSPs or taking a chunk. */
	if ((block->start_label == MPLS_DEFAULT_MIN_SRGB_LABEL &&
	     block->end_label == MPLS_DEFAULT_MAX_SRGB_LABEL) ||
	    !range_overlaps(range, block->start_label, block->end_label))
		return NULL;
	snprintf(text, sizeof(text), "the segment routing block is %u to %u", block->start_label,
		 block->end_label);
	return text;
}

const char *reservation_range_obstacle(struct mplsx_label_range range)
{
	struct zebra_vrf *zvrf = zebra_vrf_lookup_by_id(VRF_DEFAULT);
	const struct label_manager_chunk *chunk;
	struct search search = { .range = range };
	struct listnode *node;
	static char text[80];

	for (ALL_LIST_ELEMENTS_RO(lbl_mgr.lc_list, node, chunk)) {
		if (is_domain_wide(chunk) || !range_overlaps(range, chunk->start, chunk->end))
			continue;
		if (is_ours(chunk))
			snprintf(text, sizeof(text), "label %u is configured", chunk->start);
		else
			snprintf(text, sizeof(text), "%s holds labels %u to %u",
				 zebra_route_string(chunk->proto), chunk->start, chunk->end);
		return text;
	}

	hash_iterate(zvrf->slsp_table, note_lsp, &search);
	hash_iterate(zvrf->lsp_table, note_lsp, &search);
	if (search.lowest)
		snprintf(text, sizeof(text), "label %u is taken by an LSP of %s",
			 search.lowest->ile.in_label,
			 zebra_route_string(lsp_protocol(search.lowest)));
	else if (overlaps_configured_dynamic_block(range))
		snprintf(text, sizeof(text), "the dynamic block is %u to %u",
			 lbl_mgr.dynamic_block_start, lbl_mgr.dynamic_block_end);
	else
		return reservation_global_block_obstacle(range);
	return text;
}

void reservation_move_range(struct mplsx_label_range from, struct mplsx_label_range to)
{
	if (from.size)
		release_label_chunk(ZEBRA_ROUTE_LDP, 0, DOMAIN_WIDE_SESSION, from.low,
				    from.low + from.size - 1);
	if (to.size)
		assign_label_chunk(ZEBRA_ROUTE_LDP, 0, DOMAIN_WIDE_SESSION, true, to.size, to.low);
}
