/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Timers that share one event, so that thousands due together cost one wake-up. */
#ifndef RSVP_TIMER_H
#define RSVP_TIMER_H

#include "lib/typesafe.h"

/* Milliseconds of the monotonic clock. */
typedef uint64_t msec_t;
#define NEVER UINT64_MAX

PREDECL_HEAP(timers);

struct timer {
	struct timers_item item;
	/* 0 while it does not run. */
	msec_t due;
	void (*expired)(struct timer *timer);
};

msec_t now_msec(void);
/* Start or move it; NEVER stops it. */
void timer_set(struct timer *timer, msec_t due, void (*expired)(struct timer *timer));
void timer_stop(struct timer *timer);
void timers_finish(void);

/* Half to one and a half intervals from now (RFC 2205 section 3.7), on a grid. */
msec_t jittered(uint32_t interval);
/* When state dies that its sender refreshes at this interval. */
msec_t lifetime_end(uint32_t interval);

#endif
