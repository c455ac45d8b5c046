// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/iana_afi.h"
#include "lib/prefix.h"
#include "ldpd/ldp.h"

#include "frr-plugins/octets.h"
#include "ldpd-ext/tlv.h"

/* A binding's value: the label in 4 octets, an address family in 2, the address. */
#define BINDING_FAMILY_OFFSET  4
#define BINDING_ADDRESS_OFFSET 6

static uint16_t type_of(struct tlvs one)
{
	return get16(one.data) & TLV_TYPE_MASK;
}

bool tlv_is_transitive(uint16_t type)
{
	if (!(type & TLV_U_BIT) || !(type & TLV_F_BIT))
		return false;

	/* ldpd takes these for unknown when both bits are set. The next router may not. */
	switch (type & TLV_TYPE_MASK) {
	case TLV_TYPE_FEC:
	case TLV_TYPE_HOPCOUNT:
	case TLV_TYPE_PATHVECTOR:
	case TLV_TYPE_GENERICLABEL:
	case TLV_TYPE_ATMLABEL:
	case TLV_TYPE_FRLABEL:
	case TLV_TYPE_STATUS:
	case TLV_TYPE_LABELREQUEST:
	case TLV_TYPE_PW_STATUS &TLV_TYPE_MASK:
		return false;
	default:
		return true;
	}
}

bool tlvs_take(struct tlvs *rest, struct tlvs *one)
{
	if (rest->size < TLV_HEADER_SIZE)
		return false;
	*one = (struct tlvs){ rest->data, TLV_HEADER_SIZE + get16(rest->data + 2) };
	if (one->size > rest->size)
		return false;
	rest->data += one->size;
	rest->size -= one->size;
	return true;
}

bool tlvs_contain(struct tlvs all, struct tlvs one)
{
	struct tlvs each;

	while (tlvs_take(&all, &each))
		if (each.size == one.size && memcmp(each.data, one.data, one.size) == 0)
			return true;
	return false;
}

bool tlv_is_ours(struct tlvs one, struct tlv_types types)
{
	return tlv_is_transitive(get16(one.data)) &&
	       (type_of(one) == types.capability || type_of(one) == types.binding);
}

bool tlv_is_passed_on(struct tlvs one, struct tlv_types types)
{
	return tlv_is_transitive(get16(one.data)) && !tlv_is_ours(one, types);
}

static bool decode_binding(struct tlvs one, struct source_binding *binding)
{
	const uint8_t *value = one.data + TLV_HEADER_SIZE;
	struct source_binding read = {};
	size_t address_size;
	uint16_t family;

	if (one.size < TLV_HEADER_SIZE + BINDING_ADDRESS_OFFSET)
		return false;
	address_size = one.size - TLV_HEADER_SIZE - BINDING_ADDRESS_OFFSET;
	family = get16(value + BINDING_FAMILY_OFFSET);
	if (family == IANA_AFI_IPV4 && address_size == IPV4_MAX_BYTELEN)
		read.router.ipa_type = IPADDR_V4;
	else if (family == IANA_AFI_IPV6 && address_size == IPV6_MAX_BYTELEN)
		read.router.ipa_type = IPADDR_V6;
	else
		return false;
	memcpy(&read.router.ip, value + BINDING_ADDRESS_OFFSET, address_size);

	read.label = (uint32_t)get16(value) << 16 | get16(value + 2);
	if (!IS_MPLS_UNRESERVED_LABEL(read.label))
		return false;
	*binding = read;
	return true;
}

struct source_tlvs tlvs_decode(struct tlvs all, struct tlv_types types)
{
	struct source_tlvs found = {};
	struct source_binding binding;
	struct tlvs one;

	while (tlvs_take(&all, &one)) {
		if (!tlv_is_ours(one, types))
			continue;
		if (type_of(one) == types.capability) {
			if (one.size == TLV_HEADER_SIZE)
				found.capable = true;
			else
				found.malformed = true;
		} else {
			if (!decode_binding(one, &binding))
				found.malformed = true;
			else if (!found.binding.label)
				found.binding = binding;
		}
	}
	return found;
}

void tlv_append(struct tlv_buffer *buffer, struct tlvs one)
{
	if (one.size > sizeof(buffer->data) - buffer->size)
		return;
	/* A buffer may be filtered in place. */
	memmove(buffer->data + buffer->size, one.data, one.size);
	buffer->size += one.size;
}

/* tlv has room for the header, and then holds the value. */
static void append_ours(struct tlv_buffer *buffer, uint16_t type, uint8_t *tlv, size_t length)
{
	put16(tlv, TLV_U_BIT | TLV_F_BIT | type);
	put16(tlv + 2, length);
	tlv_append(buffer, (struct tlvs){ tlv, TLV_HEADER_SIZE + length });
}

void tlv_append_capability(struct tlv_buffer *buffer, struct tlv_types types)
{
	uint8_t tlv[TLV_HEADER_SIZE];

	append_ours(buffer, types.capability, tlv, 0);
}

void tlv_append_binding(struct tlv_buffer *buffer, struct tlv_types types,
			const struct source_binding *binding)
{
	uint8_t tlv[TLV_HEADER_SIZE + BINDING_ADDRESS_OFFSET + IPV6_MAX_BYTELEN];
	uint8_t *value = tlv + TLV_HEADER_SIZE;
	bool ipv4 = IS_IPADDR_V4(&binding->router);
	size_t address_size = ipv4 ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN;

	put16(value, binding->label >> 16);
	put16(value + 2, binding->label);
	put16(value + BINDING_FAMILY_OFFSET, ipv4 ? IANA_AFI_IPV4 : IANA_AFI_IPV6);
	memcpy(value + BINDING_ADDRESS_OFFSET, &binding->router.ip, address_size);
	append_ours(buffer, types.binding, tlv, BINDING_ADDRESS_OFFSET + address_size);
}

int source_binding_compare(const struct source_binding *a, const struct source_binding *b)
{
	return numcmp(a->label, b->label) ?: ipaddr_cmp(&a->router, &b->router);
}
