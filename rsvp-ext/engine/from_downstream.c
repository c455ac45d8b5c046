// SPDX-License-Identifier: GPL-2.0-or-later
/* Resv, ResvTear and PathErr. */
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/assignment.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/receive.h"
#include "rsvp-ext/engine/reconcile.h"
#include "rsvp-ext/engine/send.h"
#include "rsvp-ext/wire/route.h"

/* Returns a value of ERR_ROUTING to answer with, or 0. */
typedef uint16_t leaf_handler(struct leaf *leaf, const struct rsvp_message *message,
			      const struct descriptor *descriptor);

/* Only the next hop of a leaf may speak of it. A PathErr has no RSVP_HOP, and may come from any of
 * its addresses. */
static bool comes_from(const struct arrival *arrival, const struct neighbor *neighbor)
{
	if (neighbor->port && neighbor->port != arrival->port)
		return false;
	if (arrival->message->type != MSG_PATH_ERR)
		return arrival->message->hop.address == neighbor->address;
	return arrival->envelope->source == neighbor->address ||
	       !neighbor_find(neighbor->port, arrival->envelope->source);
}

/* Returns whether any leaf was meant, and sets *problem if a handler has one. */
static bool for_each_leaf_meant(const struct arrival *arrival, leaf_handler *handle,
				uint16_t *problem)
{
	const struct rsvp_message *message = arrival->message;
	bool known = false;

	for (size_t i = 0; i < message->descriptor_count; i++) {
		const struct descriptor *descriptor = &message->descriptors[i];
		struct lsp *lsp = lsp_find(&message->session, &descriptor->sender);
		struct leaf *leaf;

		if (!lsp)
			continue;
		each_leaf (lsp, leaf) {
			if (!leaf->branch ||
			    !group_equal(leaf->state->group, descriptor->sender.group) ||
			    (descriptor->destination &&
			     descriptor->destination != leaf->destination) ||
			    !comes_from(arrival, leaf->branch->neighbor))
				continue;
			known = true;
			*problem = handle(leaf, message, descriptor) ?: *problem;
		}
	}
	counters.dropped[DROP_NO_STATE] += !known;
	return known;
}

/* A branch has labels of one kind, never both. */
static bool label_is_acceptable(const struct leaf *leaf, const struct descriptor *descriptor)
{
	mpls_label_t label = descriptor->label;

	if (leaf->branch->carrier.kind)
		return !descriptor->has_label;
	if (label == MPLS_LABEL_IPV6_EXPLICIT_NULL)
		return state_path(leaf->state)->l3pid == L3PID_IPV6;
	return descriptor->has_label &&
	       (IS_MPLS_UNRESERVED_LABEL(label) || label == MPLS_LABEL_IMPLICIT_NULL ||
		label == MPLS_LABEL_IPV4_EXPLICIT_NULL);
}

static struct span joined_passed_on(const struct rsvp_message *message)
{
	writer_reset(&outgoing);
	put_passed_on(message);
	return writer_span(&outgoing);
}

static uint16_t reserve(struct leaf *leaf, const struct rsvp_message *resv,
			const struct descriptor *descriptor)
{
	struct branch *branch = leaf->branch;
	struct lsp *lsp = branch->lsp;
	bool changed =
		!leaf->reserved || branch->label != descriptor->label || lsp->style != resv->style;

	lsp->counters.resv_received++;
	if (!label_is_acceptable(leaf, descriptor)) {
		if (!leaf->reserved)
			leaf->detail = "the next hop's Resv has an unacceptable label";
		return ROUTING_BAD_LABEL;
	}
	/* RFC 3209 section 4.4.4: dropped without an error. */
	if (record_has_loop(descriptor->route, is_own_prefix)) {
		if (!leaf->reserved)
			leaf->detail = "the next hop's Resv records a routing loop";
		return 0;
	}

	leaf_set_reserved(leaf, true);
	leaf->resv_expires_at = lifetime_end(resv->refresh_msec);
	branch->label = descriptor->label;
	lsp->style = resv->style;
	changed |= blob_set(&leaf->flowspec, descriptor->flowspec);
	changed |= blob_set(&leaf->record, descriptor->route);
	changed |= blob_set(&leaf->attributes, descriptor->attributes);
	changed |= blob_set(&leaf->passed_on, joined_passed_on(resv));
	if (changed)
		lsp_touch(lsp);
	else if (leaf->resv_expires_at < leaf->state->timer.due)
		state_arm_timer(leaf->state);
	return 0;
}

void resv_receive(const struct arrival *arrival)
{
	const struct rsvp_message *resv = arrival->message;
	uint16_t problem = 0;

	if (resv->style != STYLE_FIXED_FILTER && resv->style != STYLE_SHARED_EXPLICIT)
		arrival_refuse(arrival, ERR_UNKNOWN_STYLE, 0);
	else if (!for_each_leaf_meant(arrival, reserve, &problem))
		arrival_refuse(arrival, session_find(&resv->session) ? ERR_NO_SENDER : ERR_NO_PATH,
			       0);
	else if (problem)
		arrival_refuse(arrival, ERR_ROUTING, problem);
}

static uint16_t unreserve(struct leaf *leaf, const struct rsvp_message *tear,
			  const struct descriptor *descriptor)
{
	leaf_lose_reservation(leaf, "the next hop has torn down the reservation");
	return 0;
}

void resv_tear_receive(const struct arrival *arrival)
{
	for_each_leaf_meant(arrival, unreserve, &(uint16_t){ 0 });
}

static uint16_t take_error(struct leaf *leaf, const struct rsvp_message *message,
			   const struct descriptor *descriptor)
{
	const struct error_spec *error = &message->error;
	struct lsp *lsp = leaf->state->lsp;

	lsp->counters.errors++;
	if (assignment_refused(leaf->branch, error))
		return 0;
	leaf->branch->lost_route |= error->code == ERR_ROUTING && error->value == ROUTING_NO_ROUTE;
	leaf->error = *error;
	leaf->detail = NULL;
	if (leaf->state->upstream) {
		send_path_error(leaf, error, message);
		return 0;
	}
	/* The LSP still works (RFC 5710), and only the IGP can show us a way round. */
	if (error->code == ERR_REROUTE)
		return 0;
	if (error->code != ERR_NOTIFY) {
		leaf_set_branch(leaf, NULL);
		leaf->failure = FAILED_DOWNSTREAM;
	} else if (error->value == NOTIFY_REPAIRED || error->value == NOTIFY_BETTER_PATH) {
		lsp->has_better_route = true;
	}
	lsp_touch(lsp);
	return 0;
}

void path_error_receive(const struct arrival *arrival)
{
	for_each_leaf_meant(arrival, take_error, &(uint16_t){ 0 });
}
