/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A decoded message. It points into its octets. */
#ifndef RSVP_MESSAGE_H
#define RSVP_MESSAGE_H

#include "rsvp-ext/wire/protocol.h"

#define MAX_DESCRIPTORS 256
#define MAX_PASSED_ON	32

struct object {
	uint8_t class, c_type;
	struct span body;
	/* With its header. */
	struct span whole;
};

/* One LSP of a message, or one leaf of a tree. */
struct descriptor {
	struct sender sender;
	/* 0 in a P2MP message without S2L_SUB_LSP, which means all of its sub-group. */
	in_addr_t destination;
	bool has_label;
	uint32_t label;
	/* Subobjects: the ERO or SERO in a Path, the RRO or SRRO in a Resv. */
	struct span route;
	/* Bodies of FLOWSPEC and LSP_ATTRIBUTES in a Resv. */
	struct span flowspec, attributes;
};

struct rsvp_message {
	struct span octets;
	uint8_t type, send_ttl;
	/* What to answer, if decoding says DECODE_REJECTED. */
	struct error_spec rejection;

	struct session_id session;
	struct hop hop;
	uint32_t refresh_msec;
	struct error_spec error;
	uint32_t style;
	uint16_t l3pid;
	struct session_attribute attribute;
	struct token_bucket tspec;
	/* Bodies, in a Path. */
	struct span adspec, record, attributes, required_attributes;
	bool has_record, has_empty_route;
	bool has_upstream_label;
	uint8_t upstream_label_type;
	uint32_t upstream_label;

	struct hello hello;
	uint32_t capabilities;

	size_t passed_on_count, descriptor_count;
	/* Whole objects that go on unexamined (RFC 2205 section 3.10). */
	struct span passed_on[MAX_PASSED_ON];
	struct descriptor descriptors[MAX_DESCRIPTORS];
};

#endif
