/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RSVP's numbers, and the values that messages carry. Addresses are in network order. */
#ifndef RSVP_PROTOCOL_H
#define RSVP_PROTOCOL_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "frr-plugins/octets.h"

#define RSVP_VERSION	   1
#define RSVP_HEADER_SIZE   8
#define OBJECT_HEADER_SIZE 4
#define MAX_MESSAGE_SIZE   16384

enum message_type {
	MSG_PATH = 1,
	MSG_RESV = 2,
	MSG_PATH_ERR = 3,
	MSG_RESV_ERR = 4,
	MSG_PATH_TEAR = 5,
	MSG_RESV_TEAR = 6,
	MSG_RESV_CONF = 7,
	MSG_HELLO = 20,
	MSG_TYPE_LIMIT,
};

enum object_class {
	CLASS_NULL = 0,
	CLASS_SESSION = 1,
	CLASS_HOP = 3,
	CLASS_INTEGRITY = 4,
	CLASS_TIME_VALUES = 5,
	CLASS_ERROR_SPEC = 6,
	CLASS_SCOPE = 7,
	CLASS_STYLE = 8,
	CLASS_FLOWSPEC = 9,
	CLASS_FILTER_SPEC = 10,
	CLASS_SENDER_TEMPLATE = 11,
	CLASS_SENDER_TSPEC = 12,
	CLASS_ADSPEC = 13,
	CLASS_POLICY_DATA = 14,
	CLASS_RESV_CONFIRM = 15,
	CLASS_LABEL = 16,
	CLASS_LABEL_REQUEST = 19,
	CLASS_EXPLICIT_ROUTE = 20,
	CLASS_RECORD_ROUTE = 21,
	CLASS_HELLO = 22,
	CLASS_S2L_SUB_LSP = 50,
	CLASS_REQUIRED_ATTRIBUTES = 67,
	CLASS_CAPABILITY = 134,
	CLASS_ATTRIBUTES = 197,
	CLASS_SECONDARY_EXPLICIT_ROUTE = 200,
	CLASS_SECONDARY_RECORD_ROUTE = 201,
	CLASS_SESSION_ATTRIBUTE = 207,
};

enum c_type {
	CTYPE_BASIC = 1,
	CTYPE_INTSERV = 2,
	CTYPE_GENERALIZED_LABEL = 2,
	CTYPE_WAVEBAND_LABEL = 3,
	CTYPE_P2MP_ROUTE = 2,
	CTYPE_IF_ID = 3,
	CTYPE_LSP_TUNNEL = 7,
	CTYPE_P2MP_SENDER = 12,
	CTYPE_P2MP_SESSION = 13,
	CTYPE_HELLO_REQUEST = 1,
	CTYPE_HELLO_ACK = 2,
	CTYPE_WITH_AFFINITIES = 1,
};

enum error_code {
	ERR_ADMISSION = 1,
	ERR_POLICY = 2,
	ERR_NO_PATH = 3,
	ERR_NO_SENDER = 4,
	ERR_UNKNOWN_STYLE = 6,
	ERR_UNKNOWN_CLASS = 13,
	ERR_UNKNOWN_CTYPE = 14,
	ERR_SYSTEM = 23,
	ERR_ROUTING = 24,
	ERR_NOTIFY = 25,
	ERR_UNKNOWN_ATTRIBUTES_TLV = 29,
	ERR_UNKNOWN_ATTRIBUTES_BIT = 30,
	ERR_REROUTE = 34,
};

enum error_value {
	ADMISSION_NO_BANDWIDTH = 2,
	POLICY_PREEMPTED = 5,
	/* The values of a system error are each implementation's own. */
	SYSTEM_STATE_LIMIT = 1,
	NOTIFY_REPAIRED = 3,
	NOTIFY_BETTER_PATH = 6,
	ROUTING_BAD_ERO = 1,
	ROUTING_BAD_STRICT_NODE = 2,
	ROUTING_BAD_LOOSE_NODE = 3,
	ROUTING_BAD_INITIAL_HOP = 4,
	ROUTING_NO_ROUTE = 5,
	ROUTING_BAD_LABEL = 6,
	ROUTING_LOOP = 7,
	ROUTING_NO_LABEL = 9,
	ROUTING_BAD_L3PID = 10,
	ROUTING_CANNOT_BRANCH = 23,
	ROUTING_NO_INTEGRITY = 24,
	ROUTING_REMERGE = 25,
	ROUTING_REMERGE_MISMATCH = 26,
};

#define L3PID_IPV4 0x0800
#define L3PID_IPV6 0x86dd
#define L3PID_MPLS 0x8847

#define STYLE_FIXED_FILTER    0x0a
#define STYLE_SHARED_EXPLICIT 0x12

/* SESSION_ATTRIBUTE's flags. */
#define SESSION_RECORD_LABELS	0x02
#define SESSION_SHARED_EXPLICIT 0x04

#define PRIORITIES     8
#define WORST_PRIORITY (PRIORITIES - 1)

/* Flags are numbered from the most significant. */
#define FLAG_BIT(number)      (0x80000000U >> (number))
#define ATTRIBUTE_FLAGS_TLV   1
#define ATTRIBUTE_INTEGRITY   FLAG_BIT(3)
#define ATTRIBUTE_NO_PHP      FLAG_BIT(7)
#define ATTRIBUTE_OUT_OF_BAND FLAG_BIT(8)

/* What the drafts leave open. The defaults are in frr-mplsx-rsvp.yang. */
struct code_points {
	uint16_t upstream_label_class;
	uint16_t upstream_capability_bit;
	uint16_t upstream_error_value;
	uint16_t p2mp_lsp_tlv;
	uint16_t multicast_tunnel_tlv;
	uint16_t context_label_tlv;
	uint16_t source_label_bit;
};

/* Octets that belong to someone else. */
struct span {
	const uint8_t *data;
	size_t size;
};

/* This and the next two have no padding, so they can be hashed and compared whole. */
struct session_id {
	/* Or the P2MP id. */
	in_addr_t endpoint;
	in_addr_t extended_id;
	uint16_t tunnel_id;
	uint16_t p2mp;
};

/* All zero in a point-to-point LSP. */
struct sub_group {
	in_addr_t originator;
	uint32_t id;
};

enum carrier_kind {
	CARRIER_NONE,
	CARRIER_CONTEXT_LABEL,
	CARRIER_IP_MULTICAST,
	CARRIER_P2MP_LSP,
};

/* The tunnel in which upstream-assigned labels travel: a TLV of the IF_ID RSVP_HOP. */
struct carrier {
	uint32_t kind;
	in_addr_t source;
	in_addr_t group;
	uint32_t context_label;
	struct session_id outer;
};

struct sender {
	in_addr_t address;
	uint16_t lsp_id;
	struct sub_group group;
};

struct hop {
	in_addr_t address;
	uint32_t handle;
	struct carrier carrier;
};

struct error_spec {
	in_addr_t node;
	uint8_t flags;
	uint8_t code;
	uint16_t value;
};

#define OCTETS_PER_KILOBIT 125

/* RFC 2210; in octets and seconds. */
struct token_bucket {
	float rate, size, peak;
	uint32_t min_unit, max_packet;
};

struct session_attribute {
	uint8_t setup, hold, flags;
	struct span name;
};

struct hello {
	bool is_ack;
	uint32_t source, destination;
};

static inline float rate_of(uint64_t kilobits)
{
	return (float)(kilobits * OCTETS_PER_KILOBIT);
}

static inline uint64_t kilobits_of(float rate)
{
	return ((uint64_t)rate + OCTETS_PER_KILOBIT / 2) / OCTETS_PER_KILOBIT;
}

static inline in_addr_t get_address(const uint8_t *at)
{
	return htonl(get32(at));
}

static inline struct span span_from(struct span span, size_t offset)
{
	return offset < span.size ? (struct span){ span.data + offset, span.size - offset }
				  : (struct span){};
}

static inline bool address_is_unicast(in_addr_t address)
{
	uint8_t first = ntohl(address) >> 24;

	return first != 0 && first != IN_LOOPBACKNET && first < 224;
}

#endif
