// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <setjmp.h>

#include "lib/libfrr.h"

#include "fuzz/daemon.h"

#define ROUNDS 4

static struct event_loop *event_loop;
static jmp_buf started;

void __wrap_frr_run(struct event_loop *loop);

void __wrap_frr_run(struct event_loop *loop)
{
	event_loop = loop;
	longjmp(started, 1);
}

void daemon_start(struct zebra_privs_t *privileges)
{
	static char name[] = "fuzz", *arguments[] = { name, NULL };
	static struct sigaction handlers[NSIG];

	*privileges = (struct zebra_privs_t){};
	for (int number = 1; number < NSIG; number++)
		sigaction(number, NULL, &handlers[number]);
	if (!setjmp(started))
		exit(daemon_main(1, arguments));
	/* Crashes and timeouts are for the sanitizers and libFuzzer to report. */
	for (int number = 1; number < NSIG; number++)
		sigaction(number, &handlers[number], NULL);
	zlog_startup_end();
	daemon_settle();
}

static void end_round(struct event *event)
{
}

void daemon_settle(void)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct event *last = NULL, event;

		event_add_event(event_loop, end_round, NULL, 0, &last);
		while (last && event_fetch(event_loop, &event))
			event_call(&event);
	}
}
