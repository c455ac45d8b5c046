// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/wire/route.h"

/* Also ends a circle of SEROs. */
#define MAX_BRANCH_DEPTH 32

bool route_is_sound(struct span route, bool explicit)
{
	while (route.size) {
		size_t size = route.size < 4 ? 0 : route.data[1];
		uint8_t type = route.data[0] & ~SUBOBJECT_LOOSE;

		if (size < 4 || size % 4 || size > route.size)
			return false;
		if (type == SUBOBJECT_IPV4 &&
		    (size != SUBOBJECT_SIZE || (explicit && route.data[6] > 32)))
			return false;
		route = span_from(route, size);
	}
	return true;
}

bool subobject_next(struct span *rest, struct subobject *subobject)
{
	const uint8_t *at = rest->data;

	if (!rest->size)
		return false;
	*subobject = (struct subobject){ .type = at[0] & ~SUBOBJECT_LOOSE,
					 .loose = at[0] & SUBOBJECT_LOOSE,
					 .whole = { at, at[1] } };
	if (subobject->type == SUBOBJECT_IPV4) {
		subobject->address = get_address(at + 2);
		subobject->prefix_length = at[6];
	}
	*rest = span_from(*rest, at[1]);
	return true;
}

struct span route_after_us(struct span route, own_prefix_test *is_own)
{
	struct span rest = route;
	struct subobject hop;

	while (subobject_next(&rest, &hop) && hop.type == SUBOBJECT_IPV4 &&
	       is_own(hop.address, hop.prefix_length))
		route = rest;
	return route;
}

bool record_has_loop(struct span record, own_prefix_test *is_own)
{
	struct subobject hop;

	while (subobject_next(&record, &hop))
		if (hop.type == SUBOBJECT_IPV4 && is_own(hop.address, 32))
			return true;
	return false;
}

uint32_t record_tail_flags(struct span record)
{
	struct subobject hop;
	uint32_t flags = 0;

	while (subobject_next(&record, &hop)) {
		if (hop.type == SUBOBJECT_IPV4)
			flags = 0;
		else if (hop.type == SUBOBJECT_ATTRIBUTES && hop.whole.size >= SUBOBJECT_SIZE)
			flags = get32(hop.whole.data + 4);
	}
	return flags;
}

/* The size of the route up to and with this hop, or 0. */
static size_t size_up_to(struct span route, in_addr_t address, bool may_be_first)
{
	struct span rest = route;
	struct subobject hop;

	while (subobject_next(&rest, &hop))
		if (hop.type == SUBOBJECT_IPV4 && hop.address == address &&
		    (may_be_first || hop.whole.data != route.data))
			return route.size - rest.size;
	return 0;
}

/* The first so many octets of a leaf's route, after all that leads up to them. */
static void put_route(struct writer *writer, const struct rsvp_message *path, size_t leaf,
		      size_t size, own_prefix_test *is_own, unsigned int depth)
{
	struct span part = { path->descriptors[leaf].route.data, size }, rest = part;
	struct subobject first;
	bool branches_later = leaf && depth && subobject_next(&rest, &first) &&
			      first.type == SUBOBJECT_IPV4 &&
			      !is_own(first.address, first.prefix_length);

	for (size_t other = 0; branches_later && other < path->descriptor_count; other++) {
		size_t lead = other == leaf ? 0
					    : size_up_to(path->descriptors[other].route,
							 first.address, !other);

		if (lead) {
			put_route(writer, path, other, lead, is_own, depth - 1);
			part = rest;
			break;
		}
	}
	put_octets(writer, part);
}

void put_full_route(struct writer *writer, const struct rsvp_message *path, size_t leaf,
		    own_prefix_test *is_own)
{
	put_route(writer, path, leaf, path->descriptors[leaf].route.size, is_own, MAX_BRANCH_DEPTH);
}

size_t route_branch_offset(struct span route, struct span other)
{
	struct subobject ours, theirs;
	struct span rest = route;
	size_t offset = 0;

	while (subobject_next(&rest, &ours) && subobject_next(&other, &theirs) &&
	       ours.whole.size == theirs.whole.size &&
	       memcmp(ours.whole.data, theirs.whole.data, ours.whole.size) == 0)
		if (ours.type == SUBOBJECT_IPV4)
			offset = ours.whole.data - route.data;
	return offset;
}
