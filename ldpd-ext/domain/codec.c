// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/iana_afi.h"
#include "lib/stream.h"

#include "frr-plugins/octets.h"
#include "ldpd-ext/domain/codec.h"

/* Flags and label, LSR id, the lowest and highest label of the range: four octets each. */
#define CLAIM_SIZE	    16
#define CLAIM_INTACT	    0x80000000
#define CLAIM_SOURCE_LABELS 0x40000000

/* A holding is a label in 20 bits, this flag, and the FEC's tag. */
#define HOLDING_LABEL_SHIFT 12
#define HOLDING_DIRECTLY    0x800
#define TAG_MODULUS	    2039

#define LM_HEADER_SIZE 4

static void put32(uint8_t *data, uint32_t value)
{
	value = htonl(value);
	memcpy(data, &value, sizeof(value));
}

int dwl_key_compare(const struct dwl_key *a, const struct dwl_key *b)
{
	return numcmp(a->lm, b->lm) ?: prefix_cmp(&a->prefix, &b->prefix);
}

mpls_label_t label_derive(struct label_range range, const struct prefix *prefix)
{
	const uint8_t *end = prefix->u.val + prefix_blen(prefix);
	uint32_t half = (range.high - range.low + 1) / 2;

	if (!half)
		return range.low;
	return range.low + (prefix->family == AF_INET6 ? half : 0) +
	       (end[-2] << 8 | end[-1]) % half;
}

struct tlvs local_tlv_value(struct tlvs all, uint16_t type)
{
	struct tlvs one;

	while (tlvs_take(&all, &one))
		if (get32(one.data) >> 16 == (type | TLV_U_BIT))
			return (struct tlvs){ one.data + TLV_HEADER_SIZE,
					      one.size - TLV_HEADER_SIZE };
	return (struct tlvs){};
}

void local_tlv_append(struct tlv_buffer *buffer, uint16_t type, struct tlvs value)
{
	uint8_t *end = buffer->data + buffer->size;

	if (buffer->size + TLV_HEADER_SIZE + value.size > sizeof(buffer->data))
		return;
	put32(end, (uint32_t)(type | TLV_U_BIT) << 16 | value.size);
	memcpy(end + TLV_HEADER_SIZE, value.data, value.size);
	buffer->size += TLV_HEADER_SIZE + value.size;
}

void claim_append(struct tlv_buffer *buffer, uint16_t type, const struct claim *claim)
{
	uint8_t value[CLAIM_SIZE];

	put32(value, claim->label | (claim->intact ? CLAIM_INTACT : 0) |
			     (claim->source_labels ? CLAIM_SOURCE_LABELS : 0));
	put32(value + 4, ntohl(claim->router.s_addr));
	put32(value + 8, claim->sender_range.low);
	put32(value + 12, claim->sender_range.high);
	local_tlv_append(buffer, type, (struct tlvs){ value, sizeof(value) });
}

struct claim claim_decode(struct tlvs all, uint16_t type)
{
	struct tlvs value = local_tlv_value(all, type);
	uint32_t first;

	if (value.size != CLAIM_SIZE)
		return (struct claim){};
	first = get32(value.data);
	if ((first & MPLS_LABEL_MAX) < MPLS_LABEL_UNRESERVED_MIN)
		return (struct claim){};
	return (struct claim){
		.label = first & MPLS_LABEL_MAX,
		.router.s_addr = htonl(get32(value.data + 4)),
		.intact = first & CLAIM_INTACT,
		.source_labels = first & CLAIM_SOURCE_LABELS,
		.sender_range = { get32(value.data + 8), get32(value.data + 12) },
	};
}

/* Tells apart two FECs that were given one label, and for certain if their addresses are close. */
static uint32_t tag_of(const struct prefix *fec)
{
	uint32_t tag = 0;

	for (int i = 0; i < prefix_blen(fec); i++)
		tag = (tag << 8 | fec->u.val[i]) % TAG_MODULUS;
	return tag;
}

void holding_write(uint8_t entry[HOLDING_SIZE], mpls_label_t label, const struct prefix *fec,
		   bool directly)
{
	put32(entry,
	      label << HOLDING_LABEL_SHIFT | (directly ? HOLDING_DIRECTLY : 0) | tag_of(fec));
}

enum holding holdings_find(struct tlvs holdings, mpls_label_t label, const struct prefix *fec)
{
	uint32_t wanted = label << HOLDING_LABEL_SHIFT | tag_of(fec);

	for (size_t at = 0; at + HOLDING_SIZE <= holdings.size; at += HOLDING_SIZE) {
		uint32_t entry = get32(holdings.data + at);

		if ((entry & ~HOLDING_DIRECTLY) == wanted)
			return entry & HOLDING_DIRECTLY ? HELD_DIRECTLY : HELD;
	}
	return NOT_HELD;
}

int lm_element_write(uint8_t *data, uint8_t type, const struct prefix *host)
{
	uint32_t family = host->family == AF_INET ? IANA_AFI_IPV4 : IANA_AFI_IPV6;
	int size = prefix_blen(host);

	put32(data, (uint32_t)type << 24 | family << 8 | size);
	memcpy(data + LM_HEADER_SIZE, host->u.val, size);
	return LM_HEADER_SIZE + size;
}

int lm_element_read(const uint8_t *data, size_t size, struct prefix *host)
{
	uint16_t family;
	size_t length;

	if (size < LM_HEADER_SIZE)
		return LM_CUT_SHORT;
	family = get32(data) >> 8;
	length = data[3];
	if (size < LM_HEADER_SIZE + length)
		return LM_CUT_SHORT;
	if (family != IANA_AFI_IPV4 && family != IANA_AFI_IPV6)
		return LM_BAD_FAMILY;
	if (length != (family == IANA_AFI_IPV4 ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN))
		return LM_BAD_LENGTH;

	*host = (struct prefix){ .family = family == IANA_AFI_IPV4 ? AF_INET : AF_INET6,
				 .prefixlen = length * CHAR_BIT };
	memcpy(host->u.val, data + LM_HEADER_SIZE, length);
	return (int)(LM_HEADER_SIZE + length);
}
