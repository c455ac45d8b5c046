// SPDX-License-Identifier: GPL-2.0-or-later
/* A message of RFC 6374, read as each channel type, and the sums made of its numbers. */
#include <zebra.h>

#include "fuzz/fuzz.h"
#include "oam/rules/ledger.h"
#include "oam/wire/measurement.h"

#define ROOM 8192

static size_t encode(uint8_t room[ROOM], const struct measurement *message)
{
	struct writer out = { .data = room, .room = ROOM };

	measurement_encode(&out, message);
	REQUIRE(!out.overrun);
	return out.size;
}

static void book(const struct measurement *message)
{
	struct ledger ledger = { true, { message->counters[0], message->counters[1] } };
	struct tally reading = { message->counters[2], message->counters[3] };
	struct delays delays = {};

	if (ledger_compare(&ledger, reading) >= READING_BALANCED)
		ledger_book(&ledger, reading, 1);
	REQUIRE(tally_lost(ledger_recent(&ledger, 1)) <= ledger.total.sent);
	delays_add(&delays, ptp_nanoseconds_between(message->times[0], message->times[1]));
	delays_add(&delays, ptp_nanoseconds_between(message->times[2], message->times[3]));
}

static void read_as(enum channel_type channel, struct reader in)
{
	static uint8_t first[ROOM], second[ROOM];
	struct measurement message, again;
	enum response_code problem = measurement_decode(&message, channel, in);
	/* A faulty query is answered too, with its padding. */
	size_t size = encode(first, &message);

	REQUIRE(measurement_decode(&again, channel, (struct reader){ first, size, false }) == 0);
	REQUIRE(encode(second, &again) == size && !memcmp(first, second, size));
	if (!problem)
		book(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader in = { data, size, false };

	read_as(CHANNEL_LOSS, in);
	read_as(CHANNEL_DELAY, in);
	read_as(CHANNEL_LOSS_AND_DELAY, in);
	return 0;
}
