// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/stream.h"

#include "bgp-slc/codec.h"

#define LABEL_SIZE 4

struct cursor {
	const uint8_t *at;
	size_t left;
};

static const uint8_t *take(struct cursor *cursor, size_t size)
{
	if (size > cursor->left)
		return NULL;
	cursor->at += size;
	cursor->left -= size;
	return cursor->at - size;
}

struct ipaddr slc_address(const void *octets, size_t size)
{
	struct ipaddr address;

	/* Padding too: addresses are hashed. */
	memset(&address, 0, sizeof(address));
	if (size == IPV4_MAX_BYTELEN || size == IPV6_MAX_BYTELEN) {
		address.ipa_type = size == IPV4_MAX_BYTELEN ? IPADDR_V4 : IPADDR_V6;
		memcpy(&address.ip, octets, size);
	}
	return address;
}

struct ipaddr slc_unmapped(const struct ipaddr *address)
{
	if (IS_IPADDR_V6(address) && IN6_IS_ADDR_V4MAPPED(&address->ipaddr_v6))
		return slc_address(&address->ipaddr_v6.s6_addr32[3], IPV4_MAX_BYTELEN);
	return *address;
}

bool slc_same_address(const struct ipaddr *one, const struct ipaddr *other)
{
	struct ipaddr a = slc_unmapped(one), b = slc_unmapped(other);

	return ipaddr_cmp(&a, &b) == 0;
}

static bool take_address(struct cursor *cursor, struct ipaddr *address)
{
	const uint8_t *size = take(cursor, 1);
	const uint8_t *octets = size ? take(cursor, *size) : NULL;

	if (!octets)
		return false;
	*address = slc_address(octets, *size);
	return !IS_IPADDR_NONE(address);
}

static bool take_binding(struct cursor *cursor, struct slc_binding *binding)
{
	const uint8_t *label;

	if (!take_address(cursor, &binding->router) || ipaddr_is_zero(&binding->router))
		return false;
	label = take(cursor, LABEL_SIZE);
	if (!label)
		return false;
	ptr_get_be32(label, &binding->label);
	return binding->label >= MPLS_LABEL_UNRESERVED_MIN && binding->label <= MPLS_LABEL_MAX;
}

bool slc_decode(uint8_t flags, const uint8_t *octets, size_t length, struct slc_value *value)
{
	struct cursor cursor = { octets, length };

	memset(value, 0, sizeof(*value));
	if ((flags & ATTRIBUTE_OPTIONAL_TRANSITIVE) != ATTRIBUTE_OPTIONAL_TRANSITIVE)
		return false;
	if (length == 0)
		return true;
	if (!take_address(&cursor, &value->next_hop))
		return false;
	while (cursor.left) {
		if (value->binding_count == SLC_MAX_BINDINGS ||
		    !take_binding(&cursor, &value->bindings[value->binding_count]))
			return false;
		value->binding_count++;
	}
	return true;
}

static uint8_t *put_address(uint8_t *at, const struct ipaddr *address)
{
	size_t size = IS_IPADDR_V4(address) ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN;

	*at = size;
	memcpy(at + 1, &address->ip, size);
	return at + 1 + size;
}

size_t slc_encode(const struct slc_value *value, uint8_t *octets)
{
	uint8_t *at;

	if (IS_IPADDR_NONE(&value->next_hop))
		return 0;
	at = put_address(octets, &value->next_hop);
	for (size_t i = 0; i < value->binding_count; i++) {
		uint32_t label = htonl(value->bindings[i].label);

		at = put_address(at, &value->bindings[i].router);
		memcpy(at, &label, LABEL_SIZE);
		at += LABEL_SIZE;
	}
	return at - octets;
}
