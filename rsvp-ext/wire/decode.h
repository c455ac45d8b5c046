/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From octets to a message. The result points into the octets. */
#ifndef RSVP_DECODE_H
#define RSVP_DECODE_H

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

/* The token bucket in the body of a SENDER_TSPEC or a FLOWSPEC; zero if it has none. */
struct token_bucket token_bucket_of(struct span body);
/* Where in an ADSPEC's body a general parameter's one word is; 0 if nowhere. */
size_t adspec_find(struct span body, uint8_t parameter);
#define ADSPEC_HOP_COUNT	4
#define ADSPEC_BANDWIDTH	6
#define ADSPEC_LATENCY		8
#define ADSPEC_MTU		10
#define INTSERV_GENERAL		1
#define INTSERV_CONTROLLED_LOAD 5
#define INTSERV_TOKEN_BUCKET	127

/* The first 32 flags in the body of an LSP_ATTRIBUTES. */
uint32_t attribute_flags(struct span body);
/* Why we cannot honour this LSP_REQUIRED_ATTRIBUTES; code 0 if we can. */
struct error_spec required_attributes_problem(struct span body, uint32_t known_flags);

#endif
