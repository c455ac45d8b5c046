/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From octets to a message. */
#ifndef RSVP_DECODE_H
#define RSVP_DECODE_H

#include "rsvp-ext/wire/message.h"

enum decode_result {
	DECODE_OK,
	DECODE_MALFORMED,
	DECODE_BAD_CHECKSUM,
	DECODE_UNKNOWN_MESSAGE,
	/* Well formed, but with an object that we must know and do not. */
	DECODE_REJECTED,
};

enum decode_result message_decode(struct rsvp_message *message, struct span octets,
				  const struct code_points *code_points);

/* Take the first object off the rest of a message. False at the end, or at a bad length. */
bool object_next(struct span *rest, struct object *object);

#endif
