/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The TLVs of RFC 3471 and RFC 5420, whose length counts their header. */
#ifndef RSVP_TLV_H
#define RSVP_TLV_H

#include "rsvp-ext/wire/protocol.h"

#define TLV_HEADER_SIZE 4

struct tlv {
	uint16_t type;
	struct span value;
};

/* Take the first one off. False at the end, or at a bad length. */
bool tlv_next(struct span *rest, struct tlv *tlv);

#endif
