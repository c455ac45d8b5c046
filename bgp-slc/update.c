// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/prefix.h"

#include "bgp-slc/attributes.h"
#include "bgp-slc/update.h"
#include "frr-plugins/octets.h"

/* RFC 4271 4.1 and 4.3, RFC 4760 3, RFC 4364 4.3.2. */
#define MESSAGE_LENGTH_OFFSET  16
#define WITHDRAWN_OFFSET       19
#define LENGTH_SIZE	       2
#define MP_REACH_NLRI	       14
#define NEXT_HOP_LENGTH_OFFSET 3
#define RD_SIZE		       8

/* Of two IPv6 next hops, the global one. */
static struct ipaddr reach_next_hop(const uint8_t *list, size_t size)
{
	struct attribute reach;
	const uint8_t *at;
	size_t length;

	if (!attribute_find(list, size, MP_REACH_NLRI, &reach) ||
	    reach.length <= NEXT_HOP_LENGTH_OFFSET)
		return (struct ipaddr){};
	length = reach.value[NEXT_HOP_LENGTH_OFFSET];
	at = reach.value + NEXT_HOP_LENGTH_OFFSET + 1;
	if (length >= reach.length - NEXT_HOP_LENGTH_OFFSET)
		return (struct ipaddr){};

	switch (length) {
	case IPV4_MAX_BYTELEN:
		return slc_address(at, IPV4_MAX_BYTELEN);
	case RD_SIZE + IPV4_MAX_BYTELEN:
		return slc_address(at + RD_SIZE, IPV4_MAX_BYTELEN);
	case IPV6_MAX_BYTELEN:
	case 2 * IPV6_MAX_BYTELEN:
		return slc_address(at, IPV6_MAX_BYTELEN);
	case RD_SIZE + IPV6_MAX_BYTELEN:
	case 2 * (RD_SIZE + IPV6_MAX_BYTELEN):
		return slc_address(at + RD_SIZE, IPV6_MAX_BYTELEN);
	default:
		return (struct ipaddr){};
	}
}

/* Writes what takes the place of the attribute, and returns its size. */
static size_t refit(const struct slc_settings *settings, const struct attribute *attribute,
		    const struct ipaddr *next_hop, uint8_t *octets)
{
	struct slc_value value;

	if (ipaddr_is_zero(next_hop) ||
	    !slc_decode(attribute->flags, attribute->value, attribute->length, &value))
		return 0;
	if (IS_IPADDR_V6(&value.next_hop) && ipaddr_is_zero(&value.next_hop))
		value.next_hop = *next_hop;
	else if (!slc_same_address(&value.next_hop, next_hop))
		return 0;
	if (settings->send_empty)
		value = (struct slc_value){};
	return attribute_put_slc(octets, settings->code, attribute->flags & ATTRIBUTE_PARTIAL,
				 &value);
}

size_t slc_update_finish(const struct slc_settings *settings, uint8_t *message, size_t size)
{
	size_t offset = WITHDRAWN_OFFSET + LENGTH_SIZE, list_size, new_size, saved;
	uint8_t octets[SLC_ATTRIBUTE_SIZE], *list, *at;
	struct attribute attribute;
	struct ipaddr next_hop;

	if (size < offset)
		return size;
	offset += get16(message + WITHDRAWN_OFFSET) + LENGTH_SIZE;
	if (size < offset)
		return size;
	list = message + offset;
	list_size = get16(list - LENGTH_SIZE);
	if (list_size > size - offset ||
	    !attribute_find(list, list_size, settings->code, &attribute))
		return size;

	next_hop = reach_next_hop(list, list_size);
	new_size = refit(settings, &attribute, &next_hop, octets);
	saved = attribute.size - new_size;
	at = list + attribute.offset;
	memcpy(at, octets, new_size);
	memmove(at + new_size, at + attribute.size, message + size - (at + attribute.size));

	put16(list - LENGTH_SIZE, list_size - saved);
	put16(message + MESSAGE_LENGTH_OFFSET, size - saved);
	return size - saved;
}
