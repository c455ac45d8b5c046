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

static bool in_configured_dynamic_block(mpls_label_t label)
{
	return (lbl_mgr.dynamic_block_start != MPLS_LABEL_UNRESERVED_MIN ||
		lbl_mgr.dynamic_block_end != MPLS_LABEL_MAX) &&
	       lbl_mgr.dynamic_block_start <= label && label <= lbl_mgr.dynamic_block_end;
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
	if (chunk && !is_ours(chunk))
		snprintf(text, sizeof(text), "taken by %s, which holds labels %u to %u",
			 zebra_route_string(chunk->proto), chunk->start, chunk->end);
	else if (nhlfe && !CHECK_FLAG(nhlfe->flags, NHLFE_FLAG_DELETED))
		snprintf(text, sizeof(text), "taken by an LSP of %s",
			 zebra_route_string(re_type_from_lsp_type(nhlfe->type)));
	else if (!chunk && in_configured_dynamic_block(label))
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
