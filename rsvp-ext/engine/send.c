// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/send.h"

/* RFC 4875 section 18.1.1 recommends so many from the other branch. */
#define REMERGE_LEAVES 3

struct writer outgoing;

void send_for_state(struct state *state)
{
	send_paths(state);
	if (state->upstream && !state->dead)
		send_resv(state);
}

void put_passed_on(const struct rsvp_message *message)
{
	for (size_t i = 0; i < message->passed_on_count; i++)
		put_octets(&outgoing, message->passed_on[i]);
}

void send_to_neighbor(const struct neighbor *neighbor)
{
	struct envelope envelope = neighbor_envelope(neighbor);

	if (neighbor_is_reachable(neighbor))
		socket_send(&envelope, message_end(&outgoing));
}

bool is_news(uint32_t *digest, msec_t due)
{
	uint32_t old = *digest;

	*digest = digest_of(outgoing.data, outgoing.size);
	return *digest != old || now_msec() >= due;
}

void send_path_error(const struct leaf *leaf, const struct error_spec *error,
		     const struct rsvp_message *cause)
{
	const struct state *state = leaf->state;
	struct sender sender = state_sender(state);
	struct error_spec plain = *error;

	/* We keep our path state, whatever the sender of the error has done with its own. */
	plain.flags = 0;
	message_begin(&outgoing, MSG_PATH_ERR, MAXTTL);
	put_session(&outgoing, &state->lsp->session->id);
	put_error(&outgoing, &plain);
	if (cause)
		put_passed_on(cause);
	put_sender(&outgoing, CLASS_SENDER_TEMPLATE, &sender, lsp_is_tree(state->lsp));
	copy_objects(&outgoing, state->message.span, CLASS_SENDER_TSPEC);
	if (lsp_is_tree(state->lsp))
		put_sub_lsp(&outgoing, leaf->destination);
	send_to_neighbor(state->upstream->neighbor);
}

static bool describes_flow(uint8_t class)
{
	return class == CLASS_STYLE || class == CLASS_FLOWSPEC || class == CLASS_FILTER_SPEC;
}

static bool describes_sender(uint8_t class)
{
	return class == CLASS_SENDER_TEMPLATE || class == CLASS_SENDER_TSPEC;
}

/* As they came, for we may not have understood them. */
static void copy_descriptors(const struct rsvp_message *message, bool (*wanted)(uint8_t class))
{
	struct span rest = span_from(message->octets, RSVP_HEADER_SIZE);
	struct object object;

	while (object_next(&rest, &object))
		if (wanted(object.class) || object.class == CLASS_S2L_SUB_LSP)
			put_octets(&outgoing, object.whole);
}

static void put_some_leaves(struct lsp *lsp)
{
	struct leaf *leaf;
	int count = 0;

	each_leaf (lsp, leaf)
		if (count++ < REMERGE_LEAVES)
			put_sub_lsp(&outgoing, leaf->destination);
}

void refuse(struct port *port, const struct envelope *arrival, const struct rsvp_message *message,
	    struct error_spec error, struct lsp *other)
{
	in_addr_t peer = message->hop.address, local = port_address_towards(port, peer);
	bool directed = message->hop.carrier.kind == CARRIER_P2MP_LSP ||
			(!local && neighbor_find(NULL, peer));
	struct envelope envelope = { .ifindex = directed ? 0 : port->ifindex,
				     .source = local ?: port->address,
				     .destination = peer,
				     .next_hop = peer,
				     .ttl = MAXTTL };
	bool is_path = message->type == MSG_PATH;

	if (!address_is_unicast(peer) || is_own_prefix(peer, IPV4_MAX_BITLEN))
		return;
	if (directed && is_own_prefix(arrival->destination, IPV4_MAX_BITLEN))
		envelope.source = arrival->destination;
	error.node = envelope.source;
	message_begin(&outgoing, is_path ? MSG_PATH_ERR : MSG_RESV_ERR, MAXTTL);
	copy_objects(&outgoing, message->octets, CLASS_SESSION);
	if (!is_path)
		put_hop(&outgoing, &(struct hop){ envelope.source, message->hop.handle }, NULL);
	put_error(&outgoing, &error);
	copy_descriptors(message, is_path ? describes_sender : describes_flow);
	if (other)
		put_some_leaves(other);
	socket_send(&envelope, message_end(&outgoing));
}

void pass_on_resv_error(const struct branch *branch, const struct rsvp_message *message)
{
	const struct neighbor *neighbor = branch->neighbor;

	message_begin(&outgoing, MSG_RESV_ERR, MAXTTL);
	put_session(&outgoing, &message->session);
	put_hop(&outgoing, &(struct hop){ neighbor->local, neighbor_envelope(neighbor).ifindex },
		NULL);
	put_error(&outgoing, &message->error);
	put_passed_on(message);
	copy_descriptors(message, describes_flow);
	send_to_neighbor(neighbor);
}
