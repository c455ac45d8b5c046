// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/wire/objects.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/tlv.h"
#include "rsvp-ext/wire/values.h"

#define SESSION_SIZE 12
/* Far beyond any link, and safe to turn into an integer. */
#define MAX_RATE 1e15F

/* Each returns false if the object is malformed. */
typedef bool object_reader(struct decoder *decoder, const struct object *object);

static struct descriptor *last_descriptor(struct rsvp_message *message)
{
	return message->descriptor_count ? &message->descriptors[message->descriptor_count - 1]
					 : NULL;
}

static struct session_id session_at(const uint8_t *at, bool p2mp)
{
	return (struct session_id){ .endpoint = get_address(at),
				    .tunnel_id = get16(at + 6),
				    .extended_id = get_address(at + 8),
				    .p2mp = p2mp };
}

static bool read_session(struct decoder *decoder, const struct object *object)
{
	struct session_id *session = &decoder->message->session;

	*session = session_at(object->body.data, object->c_type == CTYPE_P2MP_SESSION);
	return session->p2mp || address_is_unicast(session->endpoint);
}

static bool read_carrier(struct carrier *carrier, struct tlv tlv,
			 const struct code_points *code_points)
{
	const uint8_t *at = tlv.value.data;

	if (tlv.type == code_points->p2mp_lsp_tlv) {
		/* RFC 6389 has the session's body; the draft can be read to include its header. */
		size_t skip = tlv.value.size >= OBJECT_HEADER_SIZE + SESSION_SIZE &&
					      get32(at) == (16 << 16 | CLASS_SESSION << 8 |
							    CTYPE_P2MP_SESSION)
				      ? OBJECT_HEADER_SIZE
				      : 0;

		if (tlv.value.size < SESSION_SIZE)
			return false;
		*carrier =
			(struct carrier){ CARRIER_P2MP_LSP, .outer = session_at(at + skip, true) };
	} else if (tlv.type == code_points->multicast_tunnel_tlv) {
		if (tlv.value.size != 8)
			return false;
		*carrier = (struct carrier){ CARRIER_IP_MULTICAST, get_address(at),
					     .group = get_address(at + 4) };
	} else if (tlv.type == code_points->context_label_tlv) {
		if (tlv.value.size != 8)
			return false;
		*carrier = (struct carrier){ CARRIER_CONTEXT_LABEL, get_address(at),
					     .context_label = get32(at + 4) };
	}
	return true;
}

static bool read_hop(struct decoder *decoder, const struct object *object)
{
	struct span rest = span_from(object->body, 8);
	struct hop *hop = &decoder->message->hop;
	struct tlv tlv;

	hop->address = get_address(object->body.data);
	hop->handle = get32(object->body.data + 4);
	while (tlv_next(&rest, &tlv))
		if (!read_carrier(&hop->carrier, tlv, decoder->code_points))
			return false;
	return !rest.size && address_is_unicast(hop->address);
}

static bool read_time_values(struct decoder *decoder, const struct object *object)
{
	decoder->message->refresh_msec = get32(object->body.data);
	return decoder->message->refresh_msec != 0;
}

static bool read_error(struct decoder *decoder, const struct object *object)
{
	const uint8_t *at = object->body.data;

	decoder->message->error =
		(struct error_spec){ get_address(at), at[4], at[5], get16(at + 6) };
	return true;
}

static bool read_style(struct decoder *decoder, const struct object *object)
{
	decoder->message->style = get32(object->body.data) & 0x1f;
	return true;
}

static bool intserv_is_sound(struct span body)
{
	return body.data[0] >> 4 == 0 && 4 + 4 * (size_t)get16(body.data + 2) == body.size;
}

static bool read_traffic(struct decoder *decoder, const struct object *object)
{
	struct token_bucket bucket = token_bucket_of(object->body);

	if (object->class == CLASS_FLOWSPEC)
		decoder->flowspec = object->body;
	else
		decoder->message->tspec = bucket;
	return intserv_is_sound(object->body) && bucket.rate >= 0 && bucket.rate <= MAX_RATE;
}

static bool read_adspec(struct decoder *decoder, const struct object *object)
{
	decoder->message->adspec = object->body;
	return intserv_is_sound(object->body);
}

static bool read_sender(struct decoder *decoder, const struct object *object)
{
	const uint8_t *at = object->body.data;
	struct sender sender = { .address = get_address(at), .lsp_id = get16(at + 6) };

	if (object->c_type == CTYPE_P2MP_SENDER) {
		sender.group = (struct sub_group){ get_address(at + 8), get16(at + 14) };
		decoder->p2mp_sender = true;
	} else {
		decoder->p2p_sender = true;
	}
	if (has_flows(decoder->message) != (object->class == CLASS_FILTER_SPEC) ||
	    !address_is_unicast(sender.address))
		return false;
	decoder->sender = sender;
	decoder->filter_attributes = (struct span){};
	return !has_flows(decoder->message) ||
	       add_descriptor(decoder->message,
			      (struct descriptor){ sender, .flowspec = decoder->flowspec });
}

static bool read_label(struct decoder *decoder, const struct object *object)
{
	struct descriptor *descriptor = last_descriptor(decoder->message);

	if (!descriptor || descriptor->has_label)
		return !has_flows(decoder->message);
	descriptor->has_label = true;
	descriptor->label = get32(object->body.data);
	return true;
}

static bool read_upstream_label(struct decoder *decoder, const struct object *object)
{
	decoder->message->has_upstream_label = true;
	decoder->message->upstream_label_type = object->c_type;
	/* A waveband is no packet label: 0 will be refused. */
	if (object->c_type != CTYPE_WAVEBAND_LABEL)
		decoder->message->upstream_label = get32(object->body.data + object->body.size - 4);
	return true;
}

static bool read_label_request(struct decoder *decoder, const struct object *object)
{
	decoder->message->l3pid = get16(object->body.data + 2);
	return true;
}

static bool read_route(struct decoder *decoder, const struct object *object)
{
	struct rsvp_message *message = decoder->message;
	struct descriptor *descriptor = last_descriptor(message);
	bool explicit = object->class == CLASS_EXPLICIT_ROUTE ||
			object->class == CLASS_SECONDARY_EXPLICIT_ROUTE;

	if (object->class == CLASS_EXPLICIT_ROUTE) {
		decoder->explicit_route = object->body;
		message->has_empty_route = !object->body.size;
	} else if (object->class == CLASS_RECORD_ROUTE && !has_flows(message)) {
		message->record = object->body;
		message->has_record = true;
	} else if (descriptor && !descriptor->route.size && explicit != has_flows(message)) {
		descriptor->route = object->body;
	}
	return route_is_sound(object->body, explicit);
}

static bool read_sub_lsp(struct decoder *decoder, const struct object *object)
{
	struct rsvp_message *message = decoder->message;
	struct descriptor *last = last_descriptor(message), next = {};
	in_addr_t destination = get_address(object->body.data);

	if (!address_is_unicast(destination))
		return false;
	if (has_flows(message)) {
		if (!last)
			return false;
		if (!last->destination) {
			last->destination = destination;
			return true;
		}
		next = *last;
		next.route = (struct span){};
		next.attributes = decoder->filter_attributes;
	}
	next.destination = destination;
	return add_descriptor(message, next);
}

static bool read_attributes(struct decoder *decoder, const struct object *object)
{
	struct rsvp_message *message = decoder->message;
	struct descriptor *descriptor = last_descriptor(message);
	struct span rest = object->body;
	struct tlv tlv;

	if (object->class == CLASS_REQUIRED_ATTRIBUTES) {
		message->required_attributes = object->body;
	} else if (!has_flows(message)) {
		if (!message->attributes.size)
			message->attributes = object->body;
	} else if (descriptor && !descriptor->attributes.size) {
		/* RFC 6510: before the first S2L_SUB_LSP, it speaks for them all. */
		descriptor->attributes = object->body;
		if (!descriptor->destination)
			decoder->filter_attributes = object->body;
	}
	while (tlv_next(&rest, &tlv))
		;
	/* RFC 4420's length left out the header: a lone flags TLV then ends one word early. */
	return !rest.size || (object->body.size == 8 && get32(object->body.data) == 0x00010004);
}

static bool read_session_attribute(struct decoder *decoder, const struct object *object)
{
	struct span body =
		span_from(object->body, object->c_type == CTYPE_WITH_AFFINITIES ? 12 : 0);
	const uint8_t *at = body.data;

	if (body.size < 4 || at[0] > WORST_PRIORITY || at[1] > WORST_PRIORITY ||
	    at[3] > body.size - 4)
		return false;
	decoder->message->attribute =
		(struct session_attribute){ at[0], at[1], at[2], { at + 4, at[3] } };
	return true;
}

static bool read_hello(struct decoder *decoder, const struct object *object)
{
	const uint8_t *at = object->body.data;

	decoder->message->hello =
		(struct hello){ object->c_type == CTYPE_HELLO_ACK, get32(at), get32(at + 4) };
	return true;
}

static bool read_capability(struct decoder *decoder, const struct object *object)
{
	decoder->message->capabilities = get32(object->body.data);
	return true;
}

#define ANY MAX_MESSAGE_SIZE
/* Stands in the table for the class that is configured. */
#define CLASS_UPSTREAM_LABEL 256

static const struct format {
	uint16_t class;
	uint8_t c_type;
	/* Of the body. */
	uint16_t min_size, max_size;
	/* Otherwise the first one counts. */
	bool repeats;
	object_reader *read;
} formats[] = {
	{ CLASS_SESSION, CTYPE_LSP_TUNNEL, SESSION_SIZE, SESSION_SIZE, false, read_session },
	{ CLASS_SESSION, CTYPE_P2MP_SESSION, SESSION_SIZE, SESSION_SIZE, false, read_session },
	{ CLASS_HOP, CTYPE_BASIC, 8, 8, false, read_hop },
	{ CLASS_HOP, CTYPE_IF_ID, 8, ANY, false, read_hop },
	{ CLASS_TIME_VALUES, CTYPE_BASIC, 4, 4, false, read_time_values },
	{ CLASS_ERROR_SPEC, CTYPE_BASIC, 8, 8, false, read_error },
	{ CLASS_ERROR_SPEC, CTYPE_IF_ID, 8, ANY, false, read_error },
	{ CLASS_STYLE, CTYPE_BASIC, 4, 4, false, read_style },
	{ CLASS_FLOWSPEC, CTYPE_INTSERV, 8, 128, true, read_traffic },
	{ CLASS_FILTER_SPEC, CTYPE_LSP_TUNNEL, 8, 8, true, read_sender },
	{ CLASS_FILTER_SPEC, CTYPE_P2MP_SENDER, 16, 16, true, read_sender },
	{ CLASS_SENDER_TEMPLATE, CTYPE_LSP_TUNNEL, 8, 8, false, read_sender },
	{ CLASS_SENDER_TEMPLATE, CTYPE_P2MP_SENDER, 16, 16, false, read_sender },
	{ CLASS_SENDER_TSPEC, CTYPE_INTSERV, 8, 128, false, read_traffic },
	{ CLASS_ADSPEC, CTYPE_INTSERV, 4, ANY, false, read_adspec },
	{ CLASS_LABEL, CTYPE_BASIC, 4, 4, true, read_label },
	{ CLASS_LABEL_REQUEST, CTYPE_BASIC, 4, 4, false, read_label_request },
	{ CLASS_EXPLICIT_ROUTE, CTYPE_BASIC, 0, MAX_ROUTE_SIZE, false, read_route },
	{ CLASS_RECORD_ROUTE, CTYPE_BASIC, 0, ANY, true, read_route },
	{ CLASS_HELLO, CTYPE_HELLO_REQUEST, 8, 8, false, read_hello },
	{ CLASS_HELLO, CTYPE_HELLO_ACK, 8, 8, false, read_hello },
	{ CLASS_S2L_SUB_LSP, CTYPE_BASIC, 4, 4, true, read_sub_lsp },
	{ CLASS_REQUIRED_ATTRIBUTES, CTYPE_BASIC, 0, ANY, false, read_attributes },
	{ CLASS_CAPABILITY, CTYPE_BASIC, 4, ANY, false, read_capability },
	{ CLASS_ATTRIBUTES, CTYPE_BASIC, 0, ANY, true, read_attributes },
	{ CLASS_SECONDARY_EXPLICIT_ROUTE, CTYPE_P2MP_ROUTE, 0, MAX_ROUTE_SIZE, true, read_route },
	{ CLASS_SECONDARY_RECORD_ROUTE, CTYPE_P2MP_ROUTE, 0, ANY, true, read_route },
	{ CLASS_SESSION_ATTRIBUTE, CTYPE_LSP_TUNNEL, 4, ANY, false, read_session_attribute },
	{ CLASS_SESSION_ATTRIBUTE, CTYPE_WITH_AFFINITIES, 16, ANY, false, read_session_attribute },
	{ CLASS_UPSTREAM_LABEL, CTYPE_BASIC, 4, 8, false, read_upstream_label },
	{ CLASS_UPSTREAM_LABEL, CTYPE_GENERALIZED_LABEL, 4, 8, false, read_upstream_label },
	{ CLASS_UPSTREAM_LABEL, CTYPE_WAVEBAND_LABEL, 4, ANY, false, read_upstream_label },
};

/* RFC 2205 section 3.10. */
static bool read_unknown(struct rsvp_message *message, const struct object *object,
			 bool class_known)
{
	uint8_t class = object->class;

	if (class == CLASS_NULL || class == CLASS_INTEGRITY || class == CLASS_SCOPE ||
	    class == CLASS_RESV_CONFIRM)
		return true;
	if (class == CLASS_POLICY_DATA || (!class_known && class >> 6 == 3)) {
		if (message->passed_on_count == MAX_PASSED_ON)
			return false;
		message->passed_on[message->passed_on_count++] = object->whole;
	} else if ((class_known || class >> 7 == 0) && !message->rejection.code) {
		message->rejection.code = class_known ? ERR_UNKNOWN_CTYPE : ERR_UNKNOWN_CLASS;
		message->rejection.value = class << 8 | object->c_type;
	}
	return true;
}

bool object_read(struct decoder *decoder, const struct object *object)
{
	uint16_t class = object->class;
	bool again = decoder->seen[class], class_known = false;

	decoder->seen[class] = true;
	if (class == decoder->code_points->upstream_label_class)
		class = CLASS_UPSTREAM_LABEL;
	for (const struct format *format = formats; format < formats + array_size(formats);
	     format++) {
		if (format->class != class)
			continue;
		class_known = true;
		if (format->c_type != object->c_type)
			continue;
		if (object->body.size < format->min_size || object->body.size > format->max_size)
			return false;
		return (again && !format->repeats) || format->read(decoder, object);
	}
	return read_unknown(decoder->message, object, class_known);
}
