/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Path attributes as they lie in an UPDATE, and in bgpd's attr->transit (RFC 4271 4.3). */
#ifndef MPLSX_BGP_SLC_ATTRIBUTES_H
#define MPLSX_BGP_SLC_ATTRIBUTES_H

#include "bgp-slc/codec.h"

#define ATTRIBUTE_PARTIAL	  0x20
#define ATTRIBUTE_EXTENDED_LENGTH 0x10
#define ATTRIBUTE_HEADER_SIZE	  3
#define SLC_ATTRIBUTE_SIZE	  (ATTRIBUTE_HEADER_SIZE + SLC_VALUE_SIZE)

struct attribute {
	/* Where it lies in its list, with its header. */
	size_t offset, size;
	uint8_t flags;
	const uint8_t *value;
	size_t length;
};

/* The first of this type. */
bool attribute_find(const uint8_t *list, size_t size, uint8_t type, struct attribute *found);

/* Closes the gap, and returns the new size of the list. */
size_t attribute_remove(uint8_t *list, size_t size, const struct attribute *attribute);

/* Writes a whole attribute and returns its size, at most SLC_ATTRIBUTE_SIZE. */
size_t attribute_put_slc(uint8_t *at, uint8_t type, bool partial, const struct slc_value *value);

#endif
