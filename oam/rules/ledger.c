// SPDX-License-Identifier: GPL-2.0-or-later
#include <sys/param.h>

#include "oam/rules/ledger.h"

/* More packets than pass between two queries; section 4.2.10's MaxLMIntervalLoss. */
#define PLAUSIBLE (1ULL << 40)

static bool is_plausible(uint64_t growth)
{
	return growth + PLAUSIBLE < 2 * PLAUSIBLE;
}

static struct tally since_base(const struct ledger *ledger, struct tally reading)
{
	return (struct tally){ reading.sent - ledger->base.sent,
			       reading.received - ledger->base.received };
}

enum reading ledger_compare(const struct ledger *ledger, struct tally reading)
{
	struct tally growth = since_base(ledger, reading);

	if (!is_plausible(growth.sent) || !is_plausible(growth.received))
		return READING_UNRELATED;
	if ((int64_t)growth.sent < 0 || (int64_t)growth.received < 0)
		return READING_LATE;
	return growth.sent == growth.received ? READING_BALANCED : READING_UNBALANCED;
}

static void tally_add(struct tally *sum, struct tally part)
{
	sum->sent += part.sent;
	sum->received += part.received;
}

static uint64_t surplus(struct tally tally)
{
	return tally_lost((struct tally){ tally.received, tally.sent });
}

bool ledger_book(struct ledger *ledger, struct tally reading, time_t now)
{
	struct tally growth = since_base(ledger, reading), after = ledger->total;
	uint64_t lasting;

	tally_add(&after, growth);
	lasting = MIN(surplus(ledger->total), surplus(after));
	/* Any packet that was sent since the last query may have overtaken it. */
	lasting -= MIN(lasting, growth.sent);
	/* Such as fragments: they were sent, if not as so many packets. */
	growth.sent += lasting;

	for (time_t i = 0; i < RECENT_SECONDS && now - i > ledger->booked_at; i++)
		ledger->seconds[(now + RECENT_SECONDS - i) % RECENT_SECONDS] = (struct tally){};
	ledger->booked_at = now;
	tally_add(&ledger->seconds[now % RECENT_SECONDS], growth);
	tally_add(&ledger->total, growth);
	ledger->base = reading;
	return lasting;
}

struct tally ledger_recent(const struct ledger *ledger, time_t now)
{
	struct tally sum = {};

	for (time_t at = ledger->booked_at; at >= 0 && at > now - RECENT_SECONDS; at--)
		tally_add(&sum, ledger->seconds[at % RECENT_SECONDS]);
	return sum;
}

uint64_t tally_lost(struct tally tally)
{
	return tally.sent > tally.received ? tally.sent - tally.received : 0;
}

void delays_add(struct delays *delays, int64_t nanoseconds)
{
	delays->last = nanoseconds / 1000;
	if (!delays->samples || delays->last < delays->least)
		delays->least = delays->last;
	if (!delays->samples || delays->last > delays->most)
		delays->most = delays->last;
	delays->average += ((double)delays->last - delays->average) / (double)++delays->samples;
}
