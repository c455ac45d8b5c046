/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading single objects into a message. Only decode.c uses it. */
#ifndef RSVP_OBJECTS_H
#define RSVP_OBJECTS_H

#include "rsvp-ext/wire/message.h"

struct decoder {
	struct rsvp_message *message;
	const struct code_points *code_points;
	bool seen[UINT8_MAX + 1];
	/* Of a message with a sender descriptor. */
	struct sender sender;
	struct span explicit_route;
	bool p2mp_sender, p2p_sender;
	/* Of one with flow descriptors. */
	struct span flowspec, filter_attributes;
};

/* False if the object is malformed. */
bool object_read(struct decoder *decoder, const struct object *object);

static inline bool has_flows(const struct rsvp_message *message)
{
	return message->type == MSG_RESV || message->type == MSG_RESV_ERR ||
	       message->type == MSG_RESV_TEAR || message->type == MSG_RESV_CONF;
}

static inline bool add_descriptor(struct rsvp_message *message, struct descriptor descriptor)
{
	if (message->descriptor_count == MAX_DESCRIPTORS)
		return false;
	message->descriptors[message->descriptor_count++] = descriptor;
	return true;
}

#endif
