// SPDX-License-Identifier: GPL-2.0-or-later
/* A message's frame: its header, the row of objects, and what it must hold as a whole. */
#include <zebra.h>

#include "lib/checksum.h"

#include "rsvp-ext/wire/decode.h"
#include "rsvp-ext/wire/objects.h"

/* Up to a 0. */
static const uint8_t mandatory[MSG_TYPE_LIMIT][7] = {
	[MSG_PATH] = { CLASS_SESSION, CLASS_HOP, CLASS_TIME_VALUES, CLASS_LABEL_REQUEST,
		       CLASS_SENDER_TEMPLATE, CLASS_SENDER_TSPEC },
	[MSG_RESV] = { CLASS_SESSION, CLASS_HOP, CLASS_TIME_VALUES, CLASS_STYLE, CLASS_FLOWSPEC,
		       CLASS_FILTER_SPEC },
	[MSG_PATH_ERR] = { CLASS_SESSION, CLASS_ERROR_SPEC },
	[MSG_RESV_ERR] = { CLASS_SESSION, CLASS_HOP, CLASS_ERROR_SPEC, CLASS_STYLE },
	[MSG_PATH_TEAR] = { CLASS_SESSION, CLASS_HOP },
	[MSG_RESV_TEAR] = { CLASS_SESSION, CLASS_HOP, CLASS_STYLE },
	[MSG_RESV_CONF] = { CLASS_SESSION, CLASS_ERROR_SPEC },
	[MSG_HELLO] = { CLASS_HELLO },
};

bool object_next(struct span *rest, struct object *object)
{
	size_t size = rest->size < OBJECT_HEADER_SIZE ? 0 : get16(rest->data);

	if (size < OBJECT_HEADER_SIZE || size % 4 || size > rest->size)
		return false;
	*object = (struct object){ rest->data[2],
				   rest->data[3],
				   { rest->data + OBJECT_HEADER_SIZE, size - OBJECT_HEADER_SIZE },
				   { rest->data, size } };
	*rest = span_from(*rest, size);
	return true;
}

/* A sender's objects come in any order, so its descriptors are completed last. */
static bool finish(struct decoder *decoder)
{
	struct rsvp_message *message = decoder->message;
	bool p2mp = message->session.p2mp, has_leaves = decoder->seen[CLASS_S2L_SUB_LSP];

	for (const uint8_t *class = mandatory[message->type]; *class; class ++)
		if (!decoder->seen[*class])
			return false;
	if (p2mp ? decoder->p2p_sender : (decoder->p2mp_sender || has_leaves))
		return false;
	if (p2mp && message->type == MSG_PATH && !has_leaves)
		return false;

	if (!has_flows(message)) {
		if (!decoder->seen[CLASS_SENDER_TEMPLATE])
			message->descriptor_count = 0;
		else if (!has_leaves)
			add_descriptor(message, (struct descriptor){});
		for (size_t i = 0; i < message->descriptor_count; i++)
			message->descriptors[i].sender = decoder->sender;
		message->descriptors[0].route = decoder->explicit_route;
	}
	for (size_t i = 0; i < message->descriptor_count; i++) {
		struct descriptor *descriptor = &message->descriptors[i];

		if (!p2mp)
			descriptor->destination = message->session.endpoint;
		if (message->type == MSG_RESV && !descriptor->flowspec.size)
			return false;
	}
	return true;
}

enum decode_result message_decode(struct rsvp_message *message, struct span octets,
				  const struct code_points *code_points)
{
	struct decoder decoder = { .message = message, .code_points = code_points };
	struct object object;
	struct span rest;
	size_t size;

	memset(message, 0, offsetof(struct rsvp_message, passed_on));
	if (octets.size < RSVP_HEADER_SIZE || octets.data[0] >> 4 != RSVP_VERSION)
		return DECODE_MALFORMED;
	size = get16(octets.data + 6);
	if (size != octets.size || size % 4 || size > MAX_MESSAGE_SIZE)
		return DECODE_MALFORMED;
	if (get16(octets.data + 2) && in_cksum(octets.data, size))
		return DECODE_BAD_CHECKSUM;

	message->octets = octets;
	message->type = octets.data[1];
	message->send_ttl = octets.data[4];
	/* Without a SESSION_ATTRIBUTE, an LSP preempts none and none preempts it. */
	message->attribute.setup = WORST_PRIORITY;
	if (message->type >= MSG_TYPE_LIMIT || !mandatory[message->type][0])
		return DECODE_UNKNOWN_MESSAGE;

	rest = span_from(octets, RSVP_HEADER_SIZE);
	while (object_next(&rest, &object))
		/* An object that we do not know may be what later ones depend on. */
		if (!object_read(&decoder, &object) && !message->rejection.code)
			return DECODE_MALFORMED;
	if (rest.size)
		return DECODE_MALFORMED;
	if (message->rejection.code)
		return decoder.seen[mandatory[message->type][0]] ? DECODE_REJECTED
								 : DECODE_MALFORMED;
	return finish(&decoder) ? DECODE_OK : DECODE_MALFORMED;
}
