/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The subobjects of explicit and recorded routes (RFC 3209 sections 4.3 and 4.4). */
#ifndef RSVP_ROUTE_H
#define RSVP_ROUTE_H

#include "rsvp-ext/wire/message.h"
#include "rsvp-ext/wire/writer.h"

#define SUBOBJECT_IPV4	     1
#define SUBOBJECT_LABEL	     3
#define SUBOBJECT_ATTRIBUTES 5
#define SUBOBJECT_LOOSE	     0x80
/* Of each of those three. */
#define SUBOBJECT_SIZE 8
/* Of an explicit route. */
#define MAX_ROUTE_SIZE (256 * SUBOBJECT_SIZE)

struct subobject {
	uint8_t type;
	bool loose;
	/* SUBOBJECT_IPV4 only. */
	in_addr_t address;
	uint8_t prefix_length;
	struct span whole;
};

/* Has this router an address in the prefix? */
typedef bool own_prefix_test(in_addr_t address, uint8_t prefix_length);

bool route_is_sound(struct span route, bool explicit);
/* Take the first one off a sound route. False at the end. */
bool subobject_next(struct span *rest, struct subobject *subobject);

/* What is left of an explicit route after the hops that name this router. */
struct span route_after_us(struct span route, own_prefix_test *is_own);
bool record_has_loop(struct span record, own_prefix_test *is_own);
/* The attribute flags that the last router recorded. */
uint32_t record_tail_flags(struct span record);

/* Undo SERO compression (RFC 4875 section 4.5): one leaf's route in a Path, from this router on. */
void put_full_route(struct writer *writer, const struct rsvp_message *path, size_t leaf,
		    own_prefix_test *is_own);
/* Where a SERO may start: the offset of the last hop in the start that two routes share. */
size_t route_branch_offset(struct span route, struct span other);

#endif
