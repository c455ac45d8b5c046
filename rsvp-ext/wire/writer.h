/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A buffer of one message that notes an overflow. */
#ifndef RSVP_WRITER_H
#define RSVP_WRITER_H

#include "rsvp-ext/wire/protocol.h"

struct writer {
	size_t size;
	/* Of the open object. */
	size_t object_start;
	bool overflowed;
	/* in_cksum() reads whole words. */
	_Alignas(uint32_t) uint8_t data[MAX_MESSAGE_SIZE];
};

void writer_reset(struct writer *writer);
struct span writer_span(const struct writer *writer);
void put_octets(struct writer *writer, struct span octets);

#endif
