// SPDX-License-Identifier: GPL-2.0-or-later
/* Path, PathTear and ResvErr. */
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/assignment.h"
#include "rsvp-ext/engine/receive.h"
#include "rsvp-ext/engine/send.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/values.h"

/* These bound the lists that each message has us search. */
#define MAX_LSPS_PER_SESSION 256
#define MAX_LEAVES_PER_LSP   4096
/* A refresh comes no sooner than after half an interval; an earlier Path has missed its Resv. */
#define MIN_REPEAT_MSEC 500

static bool is_directed(const struct rsvp_message *message)
{
	return message->hop.carrier.kind == CARRIER_P2MP_LSP;
}

/* What is wrong with it, whatever state we have; code 0 if nothing. */
static struct error_spec path_problem(const struct arrival *arrival, const struct lsp *lsp)
{
	const struct code_points *code_points = &settings.code_points;
	const struct rsvp_message *path = arrival->message;

	if (path->has_upstream_label && !arrival->port->config.upstream_labels)
		return (struct error_spec){ .code = ERR_UNKNOWN_CLASS,
					    .value = code_points->upstream_label_class << 8 |
						     path->upstream_label_type };
	if (is_directed(path) && (!path->has_upstream_label ||
				  !is_own_prefix(arrival->envelope->destination, IPV4_MAX_BITLEN)))
		return (struct error_spec){ .code = ERR_ROUTING,
					    .value = code_points->upstream_error_value };
	if ((lsp && lsp->tunnel) ||
	    is_own_prefix(path->descriptors[0].sender.address, IPV4_MAX_BITLEN) ||
	    is_own_prefix(path->hop.address, IPV4_MAX_BITLEN) ||
	    record_has_loop(path->record, is_own_prefix))
		return (struct error_spec){ .code = ERR_ROUTING, .value = ROUTING_LOOP };
	if (path->has_empty_route)
		return (struct error_spec){ .code = ERR_ROUTING, .value = ROUTING_BAD_ERO };
	return required_attributes_problem(path->required_attributes,
					   ATTRIBUTE_NO_PHP | ATTRIBUTE_OUT_OF_BAND |
						   FLAG_BIT(code_points->source_label_bit));
}

static bool has_room(const struct arrival *arrival, const struct lsp *lsp,
		     const struct state *state)
{
	const struct session *session = lsp ? NULL : session_find(&arrival->message->session);
	size_t wanted = arrival->message->descriptor_count;
	size_t held = state ? leaves_count(&state->leaves) : 0;
	size_t held_here = state && state->port == arrival->port ? held : 0;

	if (wanted <= held_here)
		return true;
	return arrival->port->states - held_here + wanted <= arrival->port->config.max_states &&
	       (!session || lsps_count(&session->lsps) < MAX_LSPS_PER_SESSION) &&
	       (!lsp || lsp->leaf_count - held + wanted <= MAX_LEAVES_PER_LSP);
}

/* A point-to-point LSP keeps its one upstream, and so its label, when the previous hop changes. */
static struct upstream *upstream_for(struct lsp *lsp, const struct neighbor *neighbor)
{
	if (!lsp)
		return NULL;
	return lsp_is_tree(lsp) ? upstream_find(lsp, neighbor) : upstreams_first(&lsp->upstreams);
}

/* RFC 4875 section 18.1: a leaf that we have from elsewhere has been rerouted. */
static bool is_reroute(struct lsp *lsp, const struct rsvp_message *path)
{
	struct leaf *leaf;

	each_leaf (lsp, leaf)
		for (size_t i = 0; i < path->descriptor_count; i++)
			if (leaf->destination == path->descriptors[i].destination)
				return true;
	return false;
}

/* For a Path of a tree from a new previous hop. Returns a value of ERR_ROUTING, or 0. */
static uint16_t remerge_problem(struct lsp *lsp, const struct rsvp_message *path)
{
	struct lsp_parameters parameters = parameters_of(path);

	if (!lsp->leaf_count || is_reroute(lsp, path))
		return 0;
	if (settings.signal_remerge)
		return ROUTING_REMERGE;
	return memcmp(&parameters, &lsp->parameters, sizeof(parameters)) ? ROUTING_REMERGE_MISMATCH
									 : 0;
}

static void refresh(struct state *state, const struct rsvp_message *path, msec_t now)
{
	msec_t gap = now - state->received_at;
	struct leaf *leaf;

	if (gap >= MIN_REPEAT_MSEC &&
	    gap < MIN(path->refresh_msec, settings.refresh_msec) * 2 / 5) {
		state->resv_digest = 0;
		lsp_touch(state->lsp);
	}
	frr_each (leaves, &state->leaves, leaf) {
		if (leaf->failure) {
			leaf->failure = FAILED_NOT;
			lsp_touch(state->lsp);
		}
	}
}

static void store(const struct arrival *arrival, struct state *state)
{
	const struct rsvp_message *path = arrival->message;
	uint8_t ttl = arrival->envelope->ttl;
	msec_t now = now_msec();

	state->lsp->counters.path_received++;
	state->upstream->handle = path->hop.handle;
	state->ttl = ttl ? ttl - 1 : 0;
	state->expires_at = lifetime_end(path->refresh_msec);
	if (!state->dead && !state->torn && state->port == arrival->port &&
	    span_equal(state->message.span, path->octets))
		refresh(state, path, now);
	else
		state_set_path(state, path, arrival->port);
	state->received_at = now;
}

static void refuse_label(const struct arrival *arrival, const char *problem)
{
	static msec_t quiet_until;

	if (now_msec() >= quiet_until) {
		zlog_warn("Upstream-assigned label %u from %pI4 is refused: %s",
			  arrival->message->upstream_label, &arrival->message->hop.address,
			  problem);
		quiet_until = now_msec() + 1000;
	}
	arrival_refuse(arrival, ERR_ROUTING, settings.code_points.upstream_error_value);
}

static void admit(const struct arrival *arrival, struct neighbor *neighbor, struct state *state)
{
	const struct rsvp_message *path = arrival->message;
	const struct sender *sender = &path->descriptors[0].sender;
	struct lsp *lsp = lsp_get(&path->session, sender);
	struct upstream *known = upstream_for(lsp, neighbor);
	struct upstream *upstream = known ?: upstream_new(lsp, neighbor);
	const char *problem = assignment_accept(upstream, arrival->port, path);

	if (problem) {
		refuse_label(arrival, problem);
		return;
	}
	if (upstream->neighbor != neighbor)
		upstream_move(upstream, neighbor);
	if (!known && is_reroute(lsp, path))
		lsp->active = upstream;
	store(arrival, state ?: state_new(lsp, upstream, sender->group));
}

void path_receive(const struct arrival *arrival)
{
	const struct rsvp_message *path = arrival->message;
	const struct sender *sender = &path->descriptors[0].sender;
	struct lsp *lsp = lsp_find(&path->session, sender);
	struct error_spec error = path_problem(arrival, lsp);
	struct neighbor *neighbor;
	struct upstream *upstream;
	struct state *state;

	if (error.code) {
		arrival_refuse(arrival, error.code, error.value);
		return;
	}
	neighbor = neighbor_get(is_directed(path) ? NULL : arrival->port, path->hop.address,
				arrival->envelope->destination);
	upstream = upstream_for(lsp, neighbor);
	state = upstream ? state_find(lsp, upstream, sender->group) : NULL;
	if (!neighbor || !has_room(arrival, lsp, state)) {
		counters.dropped[DROP_STATE_LIMIT]++;
		arrival_refuse(arrival, ERR_SYSTEM, SYSTEM_STATE_LIMIT);
		return;
	}
	neighbor_greet(neighbor);

	error = (struct error_spec){ .code = ERR_ROUTING,
				     .value = lsp && !upstream ? remerge_problem(lsp, path) : 0 };
	if (error.value)
		refuse(arrival->port, arrival->envelope, path, error,
		       error.value == ROUTING_REMERGE ? lsp : NULL);
	else
		admit(arrival, neighbor, state);
}

/* Only the previous hop of a state may speak of it. */
static struct state *state_for(const struct arrival *arrival, const struct descriptor *descriptor)
{
	struct lsp *lsp = lsp_find(&arrival->message->session, &descriptor->sender);
	struct state *state;

	if (!lsp)
		return NULL;
	frr_each (states, &lsp->states, state) {
		const struct neighbor *neighbor =
			state->upstream ? state->upstream->neighbor : NULL;

		if (neighbor && !state->dead &&
		    group_equal(state->group, descriptor->sender.group) &&
		    neighbor->address == arrival->message->hop.address &&
		    (!neighbor->port || neighbor->port == arrival->port))
			return state;
	}
	return NULL;
}

void path_tear_receive(const struct arrival *arrival)
{
	const struct rsvp_message *tear = arrival->message;
	struct state *state = tear->descriptor_count ? state_for(arrival, tear->descriptors) : NULL;

	if (!state) {
		counters.dropped[DROP_NO_STATE]++;
		return;
	}
	for (size_t i = 0; i < tear->descriptor_count; i++) {
		struct leaf *leaf = state_leaf(state, tear->descriptors[i].destination);

		if (leaf)
			leaf_free(leaf);
	}
	if (!tear->descriptors[0].destination || !leaves_count(&state->leaves))
		state_drop(state);
	state->torn = true;
	lsp_touch(state->lsp);
}

void resv_error_receive(const struct arrival *arrival)
{
	const struct rsvp_message *message = arrival->message;
	const struct neighbor *told = NULL;
	bool known = false;
	struct leaf *leaf;

	for (size_t i = 0; i < message->descriptor_count; i++) {
		const struct descriptor *descriptor = &message->descriptors[i];
		struct state *state = state_for(arrival, descriptor);

		if (!state)
			continue;
		known = true;
		state->lsp->counters.errors++;
		frr_each (leaves, &state->leaves, leaf) {
			if (descriptor->destination && descriptor->destination != leaf->destination)
				continue;
			leaf->error = message->error;
			if (leaf->reserved && leaf->branch->neighbor != told) {
				told = leaf->branch->neighbor;
				pass_on_resv_error(leaf->branch, message);
			}
		}
	}
	counters.dropped[DROP_NO_STATE] += !known;
}
