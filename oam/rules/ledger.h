/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the counts and times in responses to loss and delay (RFC 6374 sections 2.2 and 2.4). */
#ifndef MPLSX_OAM_LEDGER_H
#define MPLSX_OAM_LEDGER_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define RECENT_SECONDS 60

/* Two meters as one query saw them, or how much they have grown. */
struct tally {
	uint64_t sent, received;
};

struct delays {
	uint64_t samples;
	/* Microseconds. */
	int64_t last, least, most;
	double average;
};

struct ledger {
	/* The reading up to which all is booked. */
	bool has_base;
	struct tally base;
	struct tally total;
	/* What was booked in each second, by the clock's remainder. */
	struct tally seconds[RECENT_SECONDS];
	time_t booked_at;
};

enum reading {
	/* Of a query that was overtaken by a later one. */
	READING_LATE,
	/* A meter has been made anew. They start at random, so that this shows. */
	READING_UNRELATED,
	READING_BALANCED,
	READING_UNBALANCED,
};

/* The ledger must have a base. */
enum reading ledger_compare(const struct ledger *ledger, struct tally reading);
/* Returns whether it has written off a surplus, which would have hidden as much loss. */
bool ledger_book(struct ledger *ledger, struct tally reading, time_t now);
struct tally ledger_recent(const struct ledger *ledger, time_t now);

/* A packet that a query overtakes is lost until the next one, so this can fall again. */
uint64_t tally_lost(struct tally tally);

void delays_add(struct delays *delays, int64_t nanoseconds);

#endif
