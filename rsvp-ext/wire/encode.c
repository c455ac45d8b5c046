// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <math.h>

#include "lib/checksum.h"

#include "rsvp-ext/wire/decode.h"
#include "rsvp-ext/wire/encode.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/tlv.h"
#include "rsvp-ext/wire/values.h"

static void put_address(struct writer *writer, in_addr_t address)
{
	put_octets(writer, (struct span){ (uint8_t *)&address, sizeof(address) });
}

static void put32(struct writer *writer, uint32_t word)
{
	put_address(writer, htonl(word));
}

static void put_halves(struct writer *writer, uint16_t high, uint16_t low)
{
	put32(writer, (uint32_t)high << 16 | low);
}

static void set32(uint8_t *at, uint32_t value)
{
	put16(at, value >> 16);
	put16(at + 2, value);
}

static uint32_t float_bits(float value)
{
	uint32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits;
}

void message_begin(struct writer *writer, enum message_type type, uint8_t ttl)
{
	writer_reset(writer);
	put_halves(writer, RSVP_VERSION << 12 | type, 0);
	put_halves(writer, ttl << 8, 0);
}

struct span message_end(struct writer *writer)
{
	uint16_t checksum;

	put16(writer->data + 2, 0);
	put16(writer->data + 6, writer->size);
	/* Zero would say that there is none. */
	checksum = in_cksum(writer->data, writer->size) ?: UINT16_MAX;
	memcpy(writer->data + 2, &checksum, sizeof(checksum));
	return writer_span(writer);
}

void object_begin(struct writer *writer, uint8_t class, uint8_t c_type)
{
	writer->object_start = writer->size;
	put_halves(writer, 0, class << 8 | c_type);
}

void object_end(struct writer *writer)
{
	static const uint8_t padding[3];

	put_octets(writer, (struct span){ padding, -writer->size % 4 });
	if (!writer->overflowed)
		put16(writer->data + writer->object_start, writer->size - writer->object_start);
}

void put_object(struct writer *writer, uint8_t class, uint8_t c_type, struct span body)
{
	if (!body.size)
		return;
	object_begin(writer, class, c_type);
	put_octets(writer, body);
	object_end(writer);
}

void put_word_object(struct writer *writer, uint8_t class, uint32_t word)
{
	object_begin(writer, class, CTYPE_BASIC);
	put32(writer, word);
	object_end(writer);
}

void copy_objects(struct writer *writer, struct span message, uint8_t class)
{
	struct span rest = span_from(message, RSVP_HEADER_SIZE);
	struct object object;

	while (object_next(&rest, &object))
		if (object.class == class)
			put_octets(writer, object.whole);
}

static void put_session_body(struct writer *writer, const struct session_id *session)
{
	put_address(writer, session->endpoint);
	put_halves(writer, 0, session->tunnel_id);
	put_address(writer, session->extended_id);
}

void put_session(struct writer *writer, const struct session_id *session)
{
	object_begin(writer, CLASS_SESSION, session->p2mp ? CTYPE_P2MP_SESSION : CTYPE_LSP_TUNNEL);
	put_session_body(writer, session);
	object_end(writer);
}

void put_hop(struct writer *writer, const struct hop *hop, const struct code_points *code_points)
{
	const struct carrier *carrier = &hop->carrier;

	object_begin(writer, CLASS_HOP, carrier->kind ? CTYPE_IF_ID : CTYPE_BASIC);
	put_address(writer, hop->address);
	put32(writer, hop->handle);
	switch (carrier->kind) {
	case CARRIER_CONTEXT_LABEL:
		put_halves(writer, code_points->context_label_tlv, TLV_HEADER_SIZE + 8);
		put_address(writer, carrier->source);
		put32(writer, carrier->context_label);
		break;
	case CARRIER_IP_MULTICAST:
		put_halves(writer, code_points->multicast_tunnel_tlv, TLV_HEADER_SIZE + 8);
		put_address(writer, carrier->source);
		put_address(writer, carrier->group);
		break;
	case CARRIER_P2MP_LSP:
		put_halves(writer, code_points->p2mp_lsp_tlv, TLV_HEADER_SIZE + 12);
		put_session_body(writer, &carrier->outer);
		break;
	}
	object_end(writer);
}

void put_error(struct writer *writer, const struct error_spec *error)
{
	object_begin(writer, CLASS_ERROR_SPEC, CTYPE_BASIC);
	put_address(writer, error->node);
	put_halves(writer, error->flags << 8 | error->code, error->value);
	object_end(writer);
}

void put_sender(struct writer *writer, uint8_t class, const struct sender *sender, bool p2mp)
{
	object_begin(writer, class, p2mp ? CTYPE_P2MP_SENDER : CTYPE_LSP_TUNNEL);
	put_address(writer, sender->address);
	put_halves(writer, 0, sender->lsp_id);
	if (p2mp) {
		put_address(writer, sender->group.originator);
		put_halves(writer, 0, sender->group.id);
	}
	object_end(writer);
}

void put_sub_lsp(struct writer *writer, in_addr_t destination)
{
	put_word_object(writer, CLASS_S2L_SUB_LSP, ntohl(destination));
}

void put_session_attribute(struct writer *writer, const struct session_attribute *attribute)
{
	object_begin(writer, CLASS_SESSION_ATTRIBUTE, CTYPE_LSP_TUNNEL);
	put_halves(writer, attribute->setup << 8 | attribute->hold,
		   attribute->flags << 8 | attribute->name.size);
	put_octets(writer, attribute->name);
	object_end(writer);
}

void put_attribute_flags(struct writer *writer, uint32_t flags)
{
	object_begin(writer, CLASS_ATTRIBUTES, CTYPE_BASIC);
	put_halves(writer, ATTRIBUTE_FLAGS_TLV, TLV_HEADER_SIZE + 4);
	put32(writer, flags);
	object_end(writer);
}

void put_upstream_label(struct writer *writer, uint32_t label,
			const struct code_points *code_points)
{
	object_begin(writer, code_points->upstream_label_class, CTYPE_BASIC);
	put32(writer, 0);
	put32(writer, label);
	object_end(writer);
}

void put_hello(struct writer *writer, const struct hello *hello)
{
	object_begin(writer, CLASS_HELLO, hello->is_ack ? CTYPE_HELLO_ACK : CTYPE_HELLO_REQUEST);
	put32(writer, hello->source);
	put32(writer, hello->destination);
	object_end(writer);
}

/* The header of an IntServ message, service or parameter. */
static void put_intserv_header(struct writer *writer, uint8_t number, uint16_t words)
{
	put_halves(writer, number << 8, words);
}

void put_token_bucket(struct writer *writer, uint8_t class, const struct token_bucket *bucket)
{
	object_begin(writer, class, CTYPE_INTSERV);
	put_intserv_header(writer, 0, 7);
	put_intserv_header(writer,
			   class == CLASS_FLOWSPEC ? INTSERV_CONTROLLED_LOAD : INTSERV_GENERAL, 6);
	put_intserv_header(writer, INTSERV_TOKEN_BUCKET, 5);
	put32(writer, float_bits(bucket->rate));
	put32(writer, float_bits(bucket->size));
	put32(writer, float_bits(bucket->peak));
	put32(writer, bucket->min_unit);
	put32(writer, bucket->max_packet);
	object_end(writer);
}

static void put_parameter(struct writer *writer, uint8_t parameter, uint32_t value)
{
	put_intserv_header(writer, parameter, 1);
	put32(writer, value);
}

void put_initial_adspec(struct writer *writer)
{
	object_begin(writer, CLASS_ADSPEC, CTYPE_INTSERV);
	put_intserv_header(writer, 0, 10);
	put_intserv_header(writer, INTSERV_GENERAL, 8);
	put_parameter(writer, ADSPEC_HOP_COUNT, 0);
	put_parameter(writer, ADSPEC_BANDWIDTH, float_bits(INFINITY));
	put_parameter(writer, ADSPEC_LATENCY, 0);
	put_parameter(writer, ADSPEC_MTU, UINT16_MAX);
	put_intserv_header(writer, INTSERV_CONTROLLED_LOAD, 0);
	object_end(writer);
}

static void lower_parameter(uint8_t *copy, struct span body, uint8_t parameter, uint32_t limit)
{
	size_t at = adspec_find(body, parameter);

	if (at && limit < get32(copy + at))
		set32(copy + at, limit);
}

void put_composed_adspec(struct writer *writer, struct span body, uint32_t mtu, float bandwidth)
{
	size_t hops = adspec_find(body, ADSPEC_HOP_COUNT);
	uint8_t *copy;

	put_object(writer, CLASS_ADSPEC, CTYPE_INTSERV, body);
	if (writer->overflowed || !body.size)
		return;
	copy = writer->data + writer->size - body.size;
	if (hops)
		set32(copy + hops, get32(copy + hops) + 1);
	lower_parameter(copy, body, ADSPEC_MTU, mtu);
	/* Floats that are not negative sort as their bits do. RFC 2215 has 0 for unknown. */
	lower_parameter(copy, body, ADSPEC_BANDWIDTH, float_bits(bandwidth));
}

void put_address_subobject(struct writer *writer, in_addr_t address, bool loose)
{
	uint8_t type = SUBOBJECT_IPV4 | (loose ? SUBOBJECT_LOOSE : 0);

	put_halves(writer, type << 8 | SUBOBJECT_SIZE, ntohl(address) >> 16);
	put_halves(writer, ntohl(address), 32 << 8);
}

void put_label_subobject(struct writer *writer, uint32_t label, bool global)
{
	put_halves(writer, SUBOBJECT_LABEL << 8 | SUBOBJECT_SIZE, global << 8 | CTYPE_BASIC);
	put32(writer, label);
}

void put_attributes_subobject(struct writer *writer, uint32_t flags)
{
	put_halves(writer, SUBOBJECT_ATTRIBUTES << 8 | SUBOBJECT_SIZE, 0);
	put32(writer, flags);
}
