// SPDX-License-Identifier: GPL-2.0-or-later
/* Path and PathTear. */
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/send.h"
#include "rsvp-ext/wire/route.h"

/* RSVP is not reliable, and a refresh interval is long to wait for a lost first message. */
#define FIRST_PATIENCE_MSEC 1000

/* The leaves of one outgoing Path. */
struct selection {
	size_t count;
	const struct leaf *leaves[MAX_DESCRIPTORS];
	/* Whether the state itself has one, and whether one of those has no Resv. */
	bool has_own, unanswered;
};

static struct span route_ahead(const struct leaf *leaf)
{
	return span_from(leaf->route.span, leaf->route_used);
}

static void select_leaf(struct selection *selection, const struct leaf *leaf)
{
	size_t place = selection->count;

	for (size_t i = 0; i < selection->count; i++)
		if (selection->leaves[i]->destination == leaf->destination)
			return;
	if (place == MAX_DESCRIPTORS)
		return;
	selection->count++;
	/* A Path with a SERO needs an ERO. */
	if (place && route_ahead(leaf).size && !route_ahead(selection->leaves[0]).size) {
		selection->leaves[place] = selection->leaves[0];
		place = 0;
	}
	selection->leaves[place] = leaf;
}

/* A sub-group that was split upstream and has merged again leaves in one message. */
static void select_leaves(struct selection *selection, struct state *state,
			  const struct branch *branch)
{
	struct lsp *lsp = state->lsp;
	struct leaf *leaf;

	selection->count = 0;
	selection->unanswered = false;
	frr_each (leaves, &state->leaves, leaf) {
		if (leaf->branch == branch) {
			select_leaf(selection, leaf);
			selection->unanswered |= !leaf->reserved;
		}
	}
	selection->has_own = selection->count;
	if (upstreams_count(&lsp->upstreams) < 2)
		return;
	each_leaf (lsp, leaf)
		if (leaf->branch == branch && group_equal(leaf->state->group, state->group))
			select_leaf(selection, leaf);
}

/* RFC 3209 section 4.3.4.1: the route must start with the next hop. */
static void put_route_ahead(const struct leaf *leaf)
{
	struct span route = route_ahead(leaf), rest = route;
	in_addr_t next_hop = leaf->branch->neighbor->address;
	struct subobject first;

	if (subobject_next(&rest, &first) && first.address != next_hop)
		put_address_subobject(&outgoing, next_hop, false);
	put_octets(&outgoing, route);
}

static void put_secondary_route(const struct selection *selection, size_t index)
{
	const struct leaf *leaf = selection->leaves[index];
	struct span route = route_ahead(leaf);
	size_t offset = 0;

	if (!route.size)
		return;
	for (size_t i = 0; i < index; i++)
		offset = MAX(offset, route_branch_offset(route, route_ahead(selection->leaves[i])));
	object_begin(&outgoing, CLASS_SECONDARY_EXPLICIT_ROUTE, CTYPE_P2MP_ROUTE);
	if (offset)
		put_octets(&outgoing, span_from(route, offset));
	else
		put_route_ahead(leaf);
	object_end(&outgoing);
}

static void begin(enum message_type type, const struct state *state, const struct branch *branch)
{
	const struct neighbor *neighbor = branch->neighbor;
	struct hop hop = { neighbor->local, neighbor_envelope(neighbor).ifindex, branch->carrier };

	message_begin(&outgoing, type, state->ttl ?: 1);
	put_session(&outgoing, &state->lsp->session->id);
	put_hop(&outgoing, &hop, &settings.code_points);
}

static void put_sender_descriptor(const struct state *state)
{
	struct sender sender = state_sender(state);

	put_sender(&outgoing, CLASS_SENDER_TEMPLATE, &sender, lsp_is_tree(state->lsp));
	copy_objects(&outgoing, state->message.span, CLASS_SENDER_TSPEC);
}

static void write_path(const struct state *state, const struct branch *branch,
		       const struct selection *selection, bool may_record)
{
	static const uint8_t unchanged[] = { CLASS_LABEL_REQUEST, CLASS_SESSION_ATTRIBUTE,
					     CLASS_REQUIRED_ATTRIBUTES, CLASS_ATTRIBUTES };
	const struct rsvp_message *path = state_path(state);
	const struct port *port = branch->neighbor->port;

	begin(MSG_PATH, state, branch);
	put_word_object(&outgoing, CLASS_TIME_VALUES, settings.refresh_msec);
	if (route_ahead(selection->leaves[0]).size) {
		object_begin(&outgoing, CLASS_EXPLICIT_ROUTE, CTYPE_BASIC);
		put_route_ahead(selection->leaves[0]);
		object_end(&outgoing);
	}
	for (size_t i = 0; i < array_size(unchanged); i++)
		copy_objects(&outgoing, path->octets, unchanged[i]);
	put_passed_on(path);
	put_sender_descriptor(state);
	put_composed_adspec(&outgoing, path->adspec, port ? port->mtu : UINT32_MAX,
			    port ? port->speed : 0);
	if (path->has_record && may_record) {
		object_begin(&outgoing, CLASS_RECORD_ROUTE, CTYPE_BASIC);
		put_address_subobject(&outgoing, branch->neighbor->local, false);
		put_octets(&outgoing, path->record);
		object_end(&outgoing);
	}
	if (branch->carrier.kind)
		put_upstream_label(&outgoing, state->lsp->upstream_label, &settings.code_points);
	for (size_t i = 0; lsp_is_tree(state->lsp) && i < selection->count; i++) {
		put_sub_lsp(&outgoing, selection->leaves[i]->destination);
		if (i)
			put_secondary_route(selection, i);
	}
}

/* On a link it travels as the data would; to the far end of a tree, as plain IP (RFC 4206). */
static void send_downstream(const struct state *state, const struct output *output)
{
	const struct neighbor *neighbor = output->branch->neighbor;
	struct envelope envelope = neighbor_envelope(neighbor);

	if (neighbor->port) {
		envelope.source = state->lsp->sender;
		envelope.destination = output->destination;
		envelope.router_alert = true;
	}
	envelope.ttl = state->ttl ?: 1;
	if (neighbor_is_reachable(neighbor))
		socket_send(&envelope, message_end(&outgoing));
}

static void send_path(struct state *state, struct output *output, const struct selection *selection)
{
	uint32_t old_digest = output->digest;

	write_path(state, output->branch, selection, true);
	/* RFC 3209 section 4.4.3. */
	if (outgoing.overflowed || outgoing.size > neighbor_room(output->branch->neighbor))
		write_path(state, output->branch, selection, false);

	if (!selection->unanswered) {
		/* The answer has come: the next one is an ordinary refresh. */
		if (output->patience)
			output->due = jittered(settings.refresh_msec);
		output->patience = 0;
	} else if (!output->patience || !old_digest) {
		output->patience = FIRST_PATIENCE_MSEC;
		if (output->patience < settings.refresh_msec / 2)
			output->due = MIN(output->due, now_msec() + output->patience);
	}
	if (!is_news(&output->digest, output->due))
		return;

	output->destination = selection->leaves[0]->destination;
	send_downstream(state, output);
	state->lsp->counters.path_sent++;
	if (output->patience && output->patience < settings.refresh_msec / 2) {
		output->due = now_msec() + output->patience;
		output->patience *= 2;
	} else {
		output->due = jittered(settings.refresh_msec);
	}
}

void send_paths(struct state *state)
{
	struct selection selection;
	struct output *output;
	struct leaf *leaf;

	frr_each (leaves, &state->leaves, leaf)
		if (leaf->branch)
			output_get(state, leaf->branch);

	frr_each_safe (outputs, &state->outputs, output) {
		select_leaves(&selection, state, output->branch);
		if (selection.has_own) {
			send_path(state, output, &selection);
			continue;
		}
		if (!selection.count && output->destination) {
			begin(MSG_PATH_TEAR, state, output->branch);
			put_sender_descriptor(state);
			send_downstream(state, output);
			/* Linux drops a passing message that it cannot route, Router Alert or not.
			 */
			if (output->branch->lost_route && output->branch->neighbor->port)
				send_to_neighbor(output->branch->neighbor);
		}
		output_free(state, output);
	}
}
