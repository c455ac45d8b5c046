// SPDX-License-Identifier: GPL-2.0-or-later
/* Resv and ResvTear. */
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/send.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/values.h"

/* What a Resv gives up, in turn, to fit the link. */
enum economy {
	SAY_ALL,
	WITHOUT_OTHER_LSPS,
	WITHOUT_RECORDS,
};

static void begin(enum message_type type, const struct state *state)
{
	const struct upstream *upstream = state->upstream;

	message_begin(&outgoing, type, MAXTTL);
	put_session(&outgoing, &state->lsp->session->id);
	put_hop(&outgoing, &(struct hop){ upstream->neighbor->local, upstream->handle }, NULL);
}

static void put_filter(const struct state *state)
{
	struct sender sender = state_sender(state);

	put_sender(&outgoing, CLASS_FILTER_SPEC, &sender, lsp_is_tree(state->lsp));
}

/* RFC 2210 section 3.2: the sender's traffic, in packets that the whole path can carry. */
static void put_own_flowspec(const struct state *state)
{
	const struct rsvp_message *path = state_path(state);
	size_t mtu = adspec_find(path->adspec, ADSPEC_MTU);
	struct token_bucket bucket = path->tspec;

	if (mtu)
		bucket.max_packet = MIN(bucket.max_packet, get32(path->adspec.data + mtu));
	put_token_bucket(&outgoing, CLASS_FLOWSPEC, &bucket);
}

static void put_attributes(const struct leaf *leaf)
{
	if (leaf->reserved)
		put_object(&outgoing, CLASS_ATTRIBUTES, CTYPE_BASIC, leaf->attributes.span);
	else if (!lsp_is_tree(leaf->state->lsp) && forwarder_status()->processes_source_labels)
		put_attribute_flags(&outgoing, FLAG_BIT(settings.code_points.source_label_bit));
}

static void put_record(const struct leaf *leaf, uint8_t class, uint8_t c_type)
{
	const struct upstream *upstream = leaf->state->upstream;
	const struct lsp_parameters *parameters = &upstream->lsp->parameters;
	uint32_t honoured =
		parameters->attribute_flags & (ATTRIBUTE_NO_PHP | ATTRIBUTE_OUT_OF_BAND);

	if (leaf->local ? !state_path(leaf->state)->has_record : !leaf->record.span.size)
		return;
	object_begin(&outgoing, class, c_type);
	put_address_subobject(&outgoing, upstream->neighbor->local, false);
	if (leaf->local && honoured)
		put_attributes_subobject(&outgoing, honoured);
	if ((parameters->session_flags & SESSION_RECORD_LABELS) && !upstream->carrier.kind)
		put_label_subobject(&outgoing, upstream->label, true);
	put_octets(&outgoing, leaf->record.span);
	object_end(&outgoing);
}

/* RFC 6510 places LSP_ATTRIBUTES: after LABEL, or in a tree after each S2L_SUB_LSP. */
static void put_flow(const struct state *state, enum economy economy)
{
	const struct leaf *leaf;
	bool first = true;

	put_filter(state);
	if (!state->upstream->carrier.kind)
		put_word_object(&outgoing, CLASS_LABEL, state->upstream->label);
	frr_each (leaves_const, &state->leaves, leaf) {
		if (!leaf->advertised)
			continue;
		if (!lsp_is_tree(state->lsp))
			put_attributes(leaf);
		if (first && economy < WITHOUT_RECORDS)
			put_record(leaf, CLASS_RECORD_ROUTE, CTYPE_BASIC);
		if (lsp_is_tree(state->lsp)) {
			put_sub_lsp(&outgoing, leaf->destination);
			put_attributes(leaf);
		}
		if (!first && economy < WITHOUT_RECORDS)
			put_record(leaf, CLASS_SECONDARY_RECORD_ROUTE, CTYPE_P2MP_ROUTE);
		first = false;
	}
}

/* One shared-explicit reservation names all of its session's senders (RFC 3209 section 4.6.4). */
static const struct leaf *sharing_leaf(const struct state *state, const struct lsp *other)
{
	const struct state *theirs = states_const_first(&other->states);
	const struct leaf *leaf = theirs ? leaves_const_first(&theirs->leaves) : NULL;

	if (other == state->lsp || lsp_is_tree(other) ||
	    lsp_style(other) != STYLE_SHARED_EXPLICIT ||
	    lsp_style(state->lsp) != STYLE_SHARED_EXPLICIT)
		return NULL;
	return leaf && leaf->advertised && leaf_is_up(leaf) &&
			       theirs->upstream->neighbor == state->upstream->neighbor
		       ? leaf
		       : NULL;
}

static void write_resv(const struct state *state, const struct leaf *first, enum economy economy)
{
	const struct lsps_head *lsps = &state->lsp->session->lsps;
	const struct leaf *largest = first, *leaf;
	const struct lsp *lsp;

	frr_each (lsps_const, lsps, lsp) {
		leaf = sharing_leaf(state, lsp);
		if (leaf && lsp->parameters.bandwidth > largest->state->lsp->parameters.bandwidth)
			largest = leaf;
	}
	begin(MSG_RESV, state);
	put_word_object(&outgoing, CLASS_TIME_VALUES, settings.refresh_msec);
	put_octets(&outgoing, first->passed_on.span);
	put_word_object(&outgoing, CLASS_STYLE, lsp_style(state->lsp));
	if (largest->local)
		put_own_flowspec(largest->state);
	else
		put_object(&outgoing, CLASS_FLOWSPEC, CTYPE_INTSERV, largest->flowspec.span);
	frr_each (lsps_const, lsps, lsp) {
		leaf = economy == SAY_ALL ? sharing_leaf(state, lsp) : NULL;
		if (leaf || lsp == state->lsp)
			put_flow(leaf ? leaf->state : state, economy);
	}
}

static void tear_lost_leaves(struct state *state)
{
	struct leaf *leaf;
	bool any = false;

	frr_each (leaves, &state->leaves, leaf) {
		bool lost = leaf->advertised && !leaf_is_up(leaf);

		leaf->advertised = leaf_is_up(leaf);
		if (lost && !any) {
			begin(MSG_RESV_TEAR, state);
			put_word_object(&outgoing, CLASS_STYLE, lsp_style(state->lsp));
			put_own_flowspec(state);
			put_filter(state);
			any = true;
		}
		if (lost && lsp_is_tree(state->lsp))
			put_sub_lsp(&outgoing, leaf->destination);
	}
	if (any)
		send_to_neighbor(state->upstream->neighbor);
}

void send_resv(struct state *state)
{
	const struct neighbor *neighbor = state->upstream->neighbor;
	const struct leaf *first;

	tear_lost_leaves(state);
	frr_each (leaves_const, &state->leaves, first)
		if (first->advertised)
			break;
	if (!first) {
		state->resv_digest = 0;
		state->resv_due = NEVER;
		return;
	}
	for (enum economy economy = SAY_ALL; economy <= WITHOUT_RECORDS; economy++) {
		write_resv(state, first, economy);
		if (!outgoing.overflowed && outgoing.size <= neighbor_room(neighbor))
			break;
	}
	if (!is_news(&state->resv_digest, state->resv_due))
		return;
	send_to_neighbor(neighbor);
	state->lsp->counters.resv_sent++;
	state->resv_due = jittered(settings.refresh_msec);
}
