/* SPDX-License-Identifier: GPL-2.0-or-later */
/* MPLS echo requests and replies (RFC 8029 section 3). */
#ifndef MPLSX_OAM_ECHO_H
#define MPLSX_OAM_ECHO_H

#include "lib/mpls.h"
#include "lib/prefix.h"

#include "oam/wire/cursor.h"

#define ECHO_HEADER_SIZE     32
#define ECHO_MAX_FECS	     32
#define ECHO_MAX_LABELS	     48
#define ECHO_MAX_DOWNSTREAMS 16
#define ECHO_MAX_ERRORED     8
#define ECHO_MAX_PUSHED_FECS 4

enum echo_type {
	ECHO_REQUEST = 1,
	ECHO_REPLY = 2,
};

#define ECHO_FLAG_VALIDATE	  0x1
#define ECHO_FLAG_ONLY_IF_EXPIRED 0x2

enum echo_reply_mode {
	ECHO_NO_REPLY = 1,
	ECHO_BY_UDP = 2,
	ECHO_BY_UDP_WITH_ALERT = 3,
};

enum echo_code {
	ECHO_MALFORMED = 1,
	ECHO_NOT_UNDERSTOOD = 2,
	ECHO_EGRESS = 3,
	ECHO_NO_MAPPING = 4,
	ECHO_DOWNSTREAM_MISMATCH = 5,
	ECHO_UPSTREAM_UNKNOWN = 6,
	ECHO_SWITCHED = 8,
	ECHO_NOT_FORWARDED = 9,
	ECHO_WRONG_LABEL = 10,
	ECHO_NO_LABEL_ENTRY = 11,
	ECHO_WRONG_PROTOCOL = 12,
	ECHO_PREMATURE_END = 13,
	ECHO_SEE_DOWNSTREAM = 14,
	ECHO_SWITCHED_WITH_CHANGE = 15,
};

enum echo_tlv {
	ECHO_TLV_FEC_STACK = 1,
	ECHO_TLV_OLD_DOWNSTREAM = 2,
	ECHO_TLV_PAD = 3,
	ECHO_TLV_VENDOR = 5,
	ECHO_TLV_ARRIVAL = 7,
	ECHO_TLV_ERRORED = 9,
	ECHO_TLV_REPLY_TOS = 10,
	ECHO_TLV_DOWNSTREAM = 20,
	ECHO_TLV_FIRST_OPTIONAL = 32768,
};

#define ECHO_PAD_DROP 1
#define ECHO_PAD_COPY 2
/* In a Downstream Detailed Mapping. */
#define ECHO_SUB_TLV_LABELS	2
#define ECHO_SUB_TLV_FEC_CHANGE 3

enum echo_address_type {
	ECHO_IP4_NUMBERED = 1,
	ECHO_IP4_UNNUMBERED = 2,
	ECHO_IP6_NUMBERED = 3,
	ECHO_IP6_UNNUMBERED = 4,
};

/* The sub-TLV's type. That of an IPv6 prefix is one more. */
enum echo_fec_kind {
	FEC_LDP = 1,
	FEC_RSVP = 3,
	FEC_BGP = 12,
	FEC_GENERIC = 14,
	FEC_NIL = 16,
};

struct echo_fec {
	enum echo_fec_kind kind;
	struct prefix prefix;
	struct {
		struct ipaddr endpoint, extended_id, sender;
		uint16_t tunnel_id, lsp_id;
	} rsvp;
	/* Of the Nil FEC. */
	mpls_label_t label;
};

enum echo_protocol {
	ECHO_BY_UNKNOWN,
	ECHO_BY_STATIC,
	ECHO_BY_BGP,
	ECHO_BY_LDP,
	ECHO_BY_RSVP,
};

struct echo_label {
	mpls_label_t label;
	uint8_t protocol;
};

/* A router, and its end of a link. */
struct echo_link {
	struct ipaddr router;
	/* IPADDR_NONE if it is unnumbered, and then has an index. */
	struct ipaddr interface;
	uint32_t index;
};

/* The FEC stack change sub-TLVs of a mapping, taken together. */
struct echo_fec_change {
	size_t pop_count, push_count;
	/* Innermost first. One of a kind that we do not know is the Nil FEC. */
	struct echo_fec pushed[ECHO_MAX_PUSHED_FECS];
};

#define ECHO_DOWNSTREAM_TELL_ARRIVAL 0x2

struct echo_downstream {
	uint16_t mtu;
	uint8_t flags, code;
	struct echo_link link;
	/* Outermost first, with implicit nulls. */
	size_t depth;
	struct echo_label labels[ECHO_MAX_LABELS];
	/* Decoded only. Empty if it is unsound, or pushes too many. */
	struct echo_fec_change change;
};

/* The Interface and Label Stack TLV. */
struct echo_arrival {
	struct echo_link link;
	size_t depth;
	mpls_lse_t stack[ECHO_MAX_LABELS];
};

struct echo {
	uint16_t flags;
	uint8_t type, reply_mode, code, subcode;
	uint32_t handle, sequence;
	uint64_t sent, received;

	/* Outermost first. */
	size_t fec_count;
	struct echo_fec fecs[ECHO_MAX_FECS];
	size_t downstream_count;
	struct echo_downstream downstreams[ECHO_MAX_DOWNSTREAMS];
	/* They have the deprecated form of appendix A.2. */
	bool old_downstreams;
	bool has_arrival;
	struct echo_arrival arrival;
	/* Decoded only. */
	uint8_t reply_tos;

	/* These point into the decoded message: the Pad TLV's value, and whole TLVs. */
	struct reader pad;
	size_t errored_count;
	struct reader errored[ECHO_MAX_ERRORED];
};

/* Returns 0, ECHO_MALFORMED or ECHO_NOT_UNDERSTOOD. Without a whole header, the type is 0. */
enum echo_code echo_decode(struct echo *echo, struct reader in);
void echo_encode(struct writer *out, const struct echo *echo);

/* These change a message that has been encoded. */
void echo_set_code(uint8_t *message, uint8_t code, uint8_t subcode);
void echo_set_sent(uint8_t *message, uint64_t time);
/* Add a Pad TLV, so that it has this size, less what is no multiple of 4. */
void echo_pad_to(struct writer *out, size_t size);

/* NTP's format. */
uint64_t echo_time(const struct timespec *time);

#endif
