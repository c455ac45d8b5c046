/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What rsvpd stands on, played in memory: its socket, zebra and the clock. */
#ifndef MPLSX_FUZZ_RSVP_WORLD_H
#define MPLSX_FUZZ_RSVP_WORLD_H

#include "rsvp-ext/system/timer.h"

/* Interface N is ethN, with the address 10.0.N.1/24. 10.N.0.0/16 lies behind 10.0.N.2. */
#define WORLD_PORTS 3

struct world {
	/* zebra has no label to give; its module refuses each request. */
	bool out_of_labels, refusing;
	/* Labels of both kinds and entries that rsvpd has yet to give back. */
	long labels_held, upstream_labels_held, lsps_installed;
};

extern struct world world;

void world_start(void);
/* Run the timers, events and answers of zebra that fall in this time. */
void world_run(msec_t duration);

#endif
