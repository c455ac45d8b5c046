// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"

#include "ldpd-ext/domain/schedule.h"

/* A review goes through all our FECs, so it waits for the rest of a burst. */
#define REVIEW_MSEC 10

static void (*review_all)(void);
static struct event *review_timer;
static bool reviewing, held;

static void run(struct event *event)
{
	if (held)
		return;
	reviewing = true;
	review_all();
	reviewing = false;
}

void domain_review_later(void)
{
	if (!reviewing)
		event_add_timer_msec(master, run, NULL, REVIEW_MSEC, &review_timer);
}

void domain_hold_reviews(bool hold)
{
	held = hold;
}

void domain_schedule_start(void (*review)(void))
{
	review_all = review;
}
