// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/network.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/timer.h"

/* Then packets and commands get a turn. */
#define BURST 512
/* A refresh interval has this many moments at which to send. */
#define GRID_STEPS	 128
#define MISSED_REFRESHES 3

static int timer_compare(const struct timer *a, const struct timer *b)
{
	return numcmp(a->due, b->due);
}

DECLARE_HEAP(timers, struct timer, item, timer_compare);

static struct timers_head timers;
static struct event *wake_up;
static msec_t wake_up_at = NEVER;

msec_t now_msec(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (msec_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

static void run(struct event *event);

static void arm(void)
{
	const struct timer *first = timers_first(&timers);
	msec_t now;

	if (!first || first->due >= wake_up_at)
		return;
	now = now_msec();
	wake_up_at = first->due;
	event_cancel(&wake_up);
	event_add_timer_msec(loop, run, NULL, first->due > now ? first->due - now : 0, &wake_up);
}

static void run(struct event *event)
{
	msec_t now = now_msec();

	for (int i = 0; i < BURST; i++) {
		struct timer *timer = timers_first(&timers);

		if (!timer || timer->due > now)
			break;
		timer_stop(timer);
		timer->expired(timer);
	}
	wake_up_at = NEVER;
	arm();
}

void timer_stop(struct timer *timer)
{
	if (timer->due)
		timers_del(&timers, timer);
	timer->due = 0;
}

void timer_set(struct timer *timer, msec_t due, void (*expired)(struct timer *timer))
{
	timer->expired = expired;
	if (timer->due == due)
		return;
	timer_stop(timer);
	if (due == NEVER)
		return;
	timer->due = due;
	timers_add(&timers, timer);
	arm();
}

void timers_finish(void)
{
	while (timers_count(&timers))
		timer_stop(timers_first(&timers));
	event_cancel(&wake_up);
}

msec_t jittered(uint32_t interval)
{
	uint32_t step = interval / GRID_STEPS;
	msec_t due = now_msec() + interval / 2 + step + frr_weak_random() % (interval - step);

	return due - due % step;
}

msec_t lifetime_end(uint32_t interval)
{
	/* (K + 0.5) * 1.5 * R */
	return now_msec() + (msec_t)interval * (2 * MISSED_REFRESHES + 1) * 3 / 4;
}
