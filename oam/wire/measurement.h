/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Loss and delay measurement messages (RFC 6374 section 3), with RFC 7876's way back. */
#ifndef MPLSX_OAM_MEASUREMENT_H
#define MPLSX_OAM_MEASUREMENT_H

#include "oam/wire/cursor.h"

/* The first word after the G-ACh Label is this and the channel type (RFC 5586). */
#define CHANNEL_HEADER 0x10000000U

enum channel_type {
	CHANNEL_LOSS = 0xa,
	CHANNEL_DELAY = 0xc,
	CHANNEL_LOSS_AND_DELAY = 0xd,
};

#define MEASUREMENT_RESPONSE  0x8
#define MEASUREMENT_ONE_CLASS 0x4
/* In data_flags. */
#define MEASUREMENT_64_BITS 0x8
#define MEASUREMENT_OCTETS  0x4

/* The rest of the word is the class. */
#define MEASUREMENT_SESSION_MASK 0xffffffc0U

enum query_code {
	QUERY_IN_BAND = 0,
	QUERY_OUT_OF_BAND = 1,
	QUERY_NO_RESPONSE = 2,
};

enum response_code {
	RESPONSE_SUCCESS = 0x1,
	RESPONSE_INITIALIZING = 0x3,
	RESPONSE_FIRST_ERROR = 0x10,
	RESPONSE_BAD_VERSION = 0x11,
	RESPONSE_BAD_CODE = 0x12,
	RESPONSE_BAD_FORMAT = 0x13,
	RESPONSE_WRONG_DESTINATION = 0x15,
	RESPONSE_UNKNOWN_TLV = 0x17,
	RESPONSE_NO_RESOURCE = 0x1a,
	RESPONSE_INVALID = 0x1c,
};

enum time_format {
	TIME_SEQUENCE = 1,
	TIME_PTP = 3,
};

struct measurement {
	enum channel_type channel;
	uint8_t flags, code, data_flags;
	uint8_t query_format, response_format, preferred_format;
	uint32_t session;
	/* A loss message has only the first time, and a delay message no counters. */
	uint64_t times[4], counters[4];

	/* Each is IPADDR_NONE without its TLV. */
	struct ipaddr source, destination, return_address;
	uint16_t return_port;
	bool has_interval;
	uint32_t interval;
	/* The whole TLVs that are to be copied. It points into the decoded message. */
	struct reader padding;
};

/* Returns 0, or the error to respond with; then what could be read is still filled in. */
enum response_code measurement_decode(struct measurement *message, enum channel_type channel,
				      struct reader in);
void measurement_encode(struct writer *out, const struct measurement *message);

/* Between nanoseconds of TAI and PTP's format. */
uint64_t ptp_time(uint64_t nanoseconds);
int64_t ptp_nanoseconds_between(uint64_t earlier, uint64_t later);

#endif
