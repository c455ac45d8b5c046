// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/wire/tlv.h"
#include "rsvp-ext/wire/values.h"

/* The message, service and parameter headers come first. */
#define BUCKET_OFFSET 12
#define BUCKET_SIZE   20

static float get_float(const uint8_t *at)
{
	uint32_t bits = get32(at);
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

struct token_bucket token_bucket_of(struct span body)
{
	const uint8_t *at;

	if (body.size < BUCKET_OFFSET + BUCKET_SIZE ||
	    body.data[BUCKET_OFFSET - 4] != INTSERV_TOKEN_BUCKET)
		return (struct token_bucket){};
	at = body.data + BUCKET_OFFSET;
	return (struct token_bucket){ get_float(at), get_float(at + 4), get_float(at + 8),
				      get32(at + 12), get32(at + 16) };
}

size_t adspec_find(struct span body, uint8_t parameter)
{
	size_t end;

	if (body.size < 8 || body.data[4] != INTSERV_GENERAL)
		return 0;
	end = MIN(body.size, 8 + 4 * (size_t)get16(body.data + 6));
	for (size_t at = 8; at + 8 <= end; at += 4 + 4 * (size_t)get16(body.data + at + 2))
		if (body.data[at] == parameter && get16(body.data + at + 2) == 1)
			return at + 4;
	return 0;
}

bool tlv_next(struct span *rest, struct tlv *tlv)
{
	size_t size = rest->size < TLV_HEADER_SIZE ? 0 : get16(rest->data + 2);

	if (size < TLV_HEADER_SIZE || size > rest->size)
		return false;
	tlv->type = get16(rest->data);
	tlv->value = (struct span){ rest->data + TLV_HEADER_SIZE, size - TLV_HEADER_SIZE };
	*rest = span_from(*rest, (size + 3) & ~3UL);
	return true;
}

uint32_t attribute_flags(struct span body)
{
	struct tlv tlv;

	while (tlv_next(&body, &tlv))
		if (tlv.type == ATTRIBUTE_FLAGS_TLV && tlv.value.size >= 4)
			return get32(tlv.value.data);
	return 0;
}

struct error_spec required_attributes_problem(struct span body, uint32_t known_flags)
{
	struct tlv tlv;

	while (tlv_next(&body, &tlv)) {
		if (tlv.type != ATTRIBUTE_FLAGS_TLV)
			return (struct error_spec){ .code = ERR_UNKNOWN_ATTRIBUTES_TLV,
						    .value = tlv.type };
		for (size_t at = 0; at + 4 <= tlv.value.size; at += 4) {
			uint32_t unknown = get32(tlv.value.data + at) & ~(at ? 0 : known_flags);

			if (!at && (unknown & ATTRIBUTE_INTEGRITY))
				return (struct error_spec){ .code = ERR_ROUTING,
							    .value = ROUTING_NO_INTEGRITY };
			if (unknown)
				return (struct error_spec){ .code = ERR_UNKNOWN_ATTRIBUTES_BIT,
							    .value = at * 8 +
								     __builtin_clz(unknown) };
		}
	}
	return (struct error_spec){};
}
