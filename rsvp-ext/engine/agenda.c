// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/agenda.h"
#include "rsvp-ext/system/timer.h"

/* Then packets and commands get a turn. */
#define TURN_MSEC 10

DECLARE_DLIST(agenda, struct agenda_entry, item);

static struct agenda_head agenda = INIT_DLIST(agenda);
static void (*handler)(struct agenda_entry *entry);
static struct event *worker;

static void work(struct event *event)
{
	msec_t end = now_msec() + TURN_MSEC;

	while (agenda_count(&agenda) && now_msec() < end)
		handler(agenda_pop(&agenda));
	if (agenda_count(&agenda))
		event_add_timer_msec(loop, work, NULL, 0, &worker);
}

void agenda_start(void (*handle)(struct agenda_entry *entry))
{
	handler = handle;
}

void agenda_put(struct agenda_entry *entry)
{
	if (!agenda_anywhere(entry))
		agenda_add_tail(&agenda, entry);
	event_add_timer_msec(loop, work, NULL, 0, &worker);
}

bool agenda_holds(const struct agenda_entry *entry)
{
	return agenda_anywhere(entry);
}

void agenda_drop(struct agenda_entry *entry)
{
	if (agenda_anywhere(entry))
		agenda_del(&agenda, entry);
}

void agenda_drain(void)
{
	while (agenda_count(&agenda))
		handler(agenda_pop(&agenda));
	event_cancel(&worker);
}
