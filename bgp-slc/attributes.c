// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "bgp-slc/attributes.h"
#include "frr-plugins/octets.h"

static_assert(SLC_VALUE_SIZE <= UINT8_MAX, "the length must fit in one octet");

bool attribute_find(const uint8_t *list, size_t size, uint8_t type, struct attribute *found)
{
	size_t offset = 0;

	while (size - offset >= ATTRIBUTE_HEADER_SIZE) {
		const uint8_t *at = list + offset;
		bool extended = at[0] & ATTRIBUTE_EXTENDED_LENGTH;
		size_t header = ATTRIBUTE_HEADER_SIZE + extended;
		size_t length;

		if (size - offset < header)
			return false;
		length = extended ? get16(at + 2) : at[2];
		if (size - offset - header < length)
			return false;
		if (at[1] == type) {
			*found = (struct attribute){ .offset = offset,
						     .size = header + length,
						     .flags = at[0],
						     .value = at + header,
						     .length = length };
			return true;
		}
		offset += header + length;
	}
	return false;
}

size_t attribute_remove(uint8_t *list, size_t size, const struct attribute *attribute)
{
	size_t end = attribute->offset + attribute->size;

	memmove(list + attribute->offset, list + end, size - end);
	return size - attribute->size;
}

size_t attribute_put_slc(uint8_t *at, uint8_t type, bool partial, const struct slc_value *value)
{
	size_t length = slc_encode(value, at + ATTRIBUTE_HEADER_SIZE);

	at[0] = ATTRIBUTE_OPTIONAL_TRANSITIVE | (partial ? ATTRIBUTE_PARTIAL : 0);
	at[1] = type;
	at[2] = length;
	return ATTRIBUTE_HEADER_SIZE + length;
}
