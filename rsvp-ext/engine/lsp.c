// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/jhash.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/lsp.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/values.h"

DEFINE_MTYPE_STATIC(RSVPD, SESSION, "RSVP session");
DEFINE_MTYPE_STATIC(RSVPD, LSP, "RSVP LSP");
DEFINE_MTYPE_STATIC(RSVPD, UPSTREAM, "RSVP previous hop");
DEFINE_MTYPE_STATIC(RSVPD, BRANCH, "RSVP next hop");
DEFINE_MTYPE_STATIC(RSVPD, STATE, "RSVP path state");
DEFINE_MTYPE_STATIC(RSVPD, LEAF, "RSVP leaf");
DEFINE_MTYPE_STATIC(RSVPD, OUTPUT, "RSVP sent Path");
DEFINE_MTYPE_STATIC(RSVPD, BLOB, "RSVP stored objects");

struct sessions_head sessions = INIT_HASH(sessions);

bool span_equal(struct span a, struct span b)
{
	return a.size == b.size && (!a.size || memcmp(a.data, b.data, a.size) == 0);
}

bool blob_set(struct blob *blob, struct span value)
{
	void *old = (void *)blob->span.data;

	if (span_equal(blob->span, value))
		return false;
	blob->span.size = value.size;
	blob->span.data =
		value.size ? memcpy(XMALLOC(MTYPE_BLOB, value.size), value.data, value.size) : NULL;
	XFREE(MTYPE_BLOB, old);
	return true;
}

static void blob_free(struct blob *blob)
{
	blob_set(blob, (struct span){});
}

uint32_t digest_of(const void *data, size_t size)
{
	return jhash(data, size, 0) ?: 1;
}

int session_compare(const struct session *a, const struct session *b)
{
	return memcmp(&a->id, &b->id, sizeof(a->id));
}

uint32_t session_hash(const struct session *session)
{
	return digest_of(&session->id, sizeof(session->id));
}

struct session *session_find(const struct session_id *id)
{
	return sessions_find(&sessions, &(struct session){ .id = *id });
}

void session_free_if_idle(struct session *session)
{
	if (lsps_count(&session->lsps) || session->inner_users)
		return;
	sessions_del(&sessions, session);
	XFREE(MTYPE_SESSION, session);
}

struct lsp *lsp_find(const struct session_id *id, const struct sender *sender)
{
	struct session *session = session_find(id);
	struct lsp *lsp;

	if (!session)
		return NULL;
	frr_each (lsps, &session->lsps, lsp)
		if (lsp->sender == sender->address && lsp->id == sender->lsp_id)
			return lsp;
	return NULL;
}

struct lsp *lsp_get(const struct session_id *id, const struct sender *sender)
{
	struct lsp *lsp = lsp_find(id, sender);

	if (lsp)
		return lsp;
	lsp = XCALLOC(MTYPE_LSP, sizeof(*lsp));
	lsp->session = session_find(id);
	if (!lsp->session) {
		lsp->session = XCALLOC(MTYPE_SESSION, sizeof(*lsp->session));
		lsp->session->id = *id;
		lsps_init(&lsp->session->lsps);
		sessions_add(&sessions, lsp->session);
	}
	lsp->sender = sender->address;
	lsp->id = sender->lsp_id;
	upstreams_init(&lsp->upstreams);
	branches_init(&lsp->branches);
	states_init(&lsp->states);
	lsps_add_tail(&lsp->session->lsps, lsp);
	lsp_touch(lsp);
	return lsp;
}

void lsp_free(struct lsp *lsp)
{
	lsps_del(&lsp->session->lsps, lsp);
	session_free_if_idle(lsp->session);
	XFREE(MTYPE_LSP, lsp);
}

struct lsp_parameters parameters_of(const struct rsvp_message *path)
{
	return (struct lsp_parameters){
		.bandwidth = kilobits_of(path->tspec.rate),
		.attribute_flags = attribute_flags(path->attributes) |
				   attribute_flags(path->required_attributes),
		.setup = path->attribute.setup,
		/* Otherwise two such LSPs would preempt each other for ever. */
		.hold = MIN(path->attribute.hold, path->attribute.setup),
		.session_flags = path->attribute.flags,
	};
}

uint32_t lsp_style(const struct lsp *lsp)
{
	bool shared = lsp->parameters.session_flags & SESSION_SHARED_EXPLICIT;

	return lsp->style ?: shared ? STYLE_SHARED_EXPLICIT : STYLE_FIXED_FILTER;
}

struct upstream *upstream_find(struct lsp *lsp, const struct neighbor *neighbor)
{
	struct upstream *upstream;

	frr_each (upstreams, &lsp->upstreams, upstream)
		if (upstream->neighbor == neighbor)
			return upstream;
	return NULL;
}

struct upstream *upstream_new(struct lsp *lsp, struct neighbor *neighbor)
{
	struct upstream *upstream = XCALLOC(MTYPE_UPSTREAM, sizeof(*upstream));

	upstream->lsp = lsp;
	upstream->label = MPLS_INVALID_LABEL;
	upstreams_add_tail(&lsp->upstreams, upstream);
	upstream_move(upstream, neighbor);
	return upstream;
}

void upstream_move(struct upstream *upstream, struct neighbor *neighbor)
{
	if (upstream->neighbor)
		served_del(&upstream->neighbor->served, upstream);
	upstream->neighbor = neighbor;
	served_add_tail(&neighbor->served, upstream);
	lsp_touch(upstream->lsp);
}

void upstream_free(struct upstream *upstream)
{
	served_del(&upstream->neighbor->served, upstream);
	upstreams_del(&upstream->lsp->upstreams, upstream);
	XFREE(MTYPE_UPSTREAM, upstream);
}

struct branch *branch_find(struct lsp *lsp, const struct neighbor *neighbor)
{
	struct branch *branch;

	frr_each (branches, &lsp->branches, branch)
		if (branch->neighbor == neighbor)
			return branch;
	return NULL;
}

struct branch *branch_new(struct lsp *lsp, struct neighbor *neighbor)
{
	struct branch *branch = XCALLOC(MTYPE_BRANCH, sizeof(*branch));

	branch->lsp = lsp;
	branch->neighbor = neighbor;
	branches_add_tail(&lsp->branches, branch);
	used_add_tail(&neighbor->used, branch);
	return branch;
}

void branch_free(struct branch *branch)
{
	used_del(&branch->neighbor->used, branch);
	branches_del(&branch->lsp->branches, branch);
	XFREE(MTYPE_BRANCH, branch);
}

struct state *state_find(struct lsp *lsp, const struct upstream *upstream, struct sub_group group)
{
	struct state *state;

	frr_each (states, &lsp->states, state)
		if (state->upstream == upstream && group_equal(state->group, group))
			return state;
	return NULL;
}

struct state *state_new(struct lsp *lsp, struct upstream *upstream, struct sub_group group)
{
	struct state *state = XCALLOC(MTYPE_STATE, sizeof(*state));

	state->lsp = lsp;
	state->upstream = upstream;
	state->group = group;
	state->ttl = MAXTTL;
	state->expires_at = state->resv_due = NEVER;
	leaves_init(&state->leaves);
	outputs_init(&state->outputs);
	states_add_tail(&lsp->states, state);
	if (upstream)
		upstream->state_count++;
	return state;
}

/* It is shown and logged, and may hold anything. */
static void set_name(struct lsp *lsp, struct span name)
{
	size_t i;

	for (i = 0; i < MIN(name.size, sizeof(lsp->name) - 1) && name.data[i]; i++)
		lsp->name[i] = isascii(name.data[i]) && isprint(name.data[i]) ? name.data[i] : '?';
	lsp->name[i] = '\0';
}

static struct leaf *leaf_new(struct state *state, in_addr_t destination)
{
	struct leaf *leaf = XCALLOC(MTYPE_LEAF, sizeof(*leaf));

	leaf->state = state;
	leaf->destination = destination;
	leaves_add_tail(&state->leaves, leaf);
	state->lsp->leaf_count++;
	if (state->port)
		state->port->states++;
	return leaf;
}

void state_set_path(struct state *state, const struct rsvp_message *path, struct port *port)
{
	static struct writer route;
	struct leaf *leaf;

	if (state->port)
		state->port->states -= leaves_count(&state->leaves);
	state->port = port;
	if (port)
		port->states += leaves_count(&state->leaves);
	state->dead = state->torn = false;
	state->resv_digest = 0;
	blob_set(&state->message, path->octets);
	state->lsp->parameters = parameters_of(path);
	set_name(state->lsp, path->attribute.name);

	for (size_t i = 0; i < path->descriptor_count; i++) {
		in_addr_t destination = path->descriptors[i].destination;

		leaf = state_leaf(state, destination) ?: leaf_new(state, destination);
		leaf->listed = true;
		leaf->failure = FAILED_NOT;
		writer_reset(&route);
		put_full_route(&route, path, i, is_own_prefix);
		if (blob_set(&leaf->route,
			     route.overflowed ? path->descriptors[i].route : writer_span(&route)))
			leaf->route_used = 0;
	}
	frr_each_safe (leaves, &state->leaves, leaf) {
		if (leaf->listed)
			leaf->listed = false;
		else
			leaf_free(leaf);
	}
	lsp_touch(state->lsp);
}

const struct rsvp_message *state_path(const struct state *state)
{
	static struct rsvp_message path;

	/* Only a change of code points can make this fail, and the next refresh mends that. */
	message_decode(&path, state->message.span, &settings.code_points);
	return &path;
}

struct sender state_sender(const struct state *state)
{
	return (struct sender){ state->lsp->sender, state->lsp->id, state->group };
}

void state_drop(struct state *state)
{
	while (leaves_count(&state->leaves))
		leaf_free(leaves_first(&state->leaves));
	state->dead = true;
	lsp_touch(state->lsp);
}

void state_free(struct state *state)
{
	timer_stop(&state->timer);
	if (state->upstream)
		state->upstream->state_count--;
	states_del(&state->lsp->states, state);
	blob_free(&state->message);
	XFREE(MTYPE_STATE, state);
}

struct output *output_get(struct state *state, struct branch *branch)
{
	struct output *output;

	frr_each (outputs, &state->outputs, output)
		if (output->branch == branch)
			return output;
	output = XCALLOC(MTYPE_OUTPUT, sizeof(*output));
	output->branch = branch;
	branch->output_count++;
	outputs_add_tail(&state->outputs, output);
	return output;
}

void output_free(struct state *state, struct output *output)
{
	output->branch->output_count--;
	outputs_del(&state->outputs, output);
	XFREE(MTYPE_OUTPUT, output);
}

struct leaf *state_leaf(struct state *state, in_addr_t destination)
{
	struct leaf *leaf;

	frr_each (leaves, &state->leaves, leaf)
		if (leaf->destination == destination)
			return leaf;
	return NULL;
}

void leaf_free(struct leaf *leaf)
{
	struct state *state = leaf->state;

	leaf_set_branch(leaf, NULL);
	igp_unwatch(&leaf->watch);
	blob_free(&leaf->route);
	leaves_del(&state->leaves, leaf);
	state->lsp->leaf_count--;
	if (state->port)
		state->port->states--;
	XFREE(MTYPE_LEAF, leaf);
}

void leaf_set_branch(struct leaf *leaf, struct branch *branch)
{
	if (leaf->branch == branch)
		return;
	if (leaf->branch) {
		leaf_set_reserved(leaf, false);
		leaf->branch->leaf_count--;
	}
	leaf->branch = branch;
	if (branch)
		branch->leaf_count++;
}

void leaf_set_reserved(struct leaf *leaf, bool reserved)
{
	if (leaf->reserved == reserved)
		return;
	leaf->reserved = reserved;
	if (reserved) {
		leaf->branch->reserved_count++;
		leaf->error = (struct error_spec){};
		leaf->detail = NULL;
		return;
	}
	leaf->branch->reserved_count--;
	blob_free(&leaf->flowspec);
	blob_free(&leaf->record);
	blob_free(&leaf->attributes);
	blob_free(&leaf->passed_on);
}

void leaf_share_reservation(struct leaf *leaf, const struct leaf *twin)
{
	leaf_set_reserved(leaf, true);
	leaf->resv_expires_at = twin->resv_expires_at;
	blob_set(&leaf->flowspec, twin->flowspec.span);
	blob_set(&leaf->record, twin->record.span);
	blob_set(&leaf->attributes, twin->attributes.span);
	blob_set(&leaf->passed_on, twin->passed_on.span);
}
