/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LSP to be tested, as the daemons' show commands tell it. */
#ifndef MPLSX_PING_TARGET_H
#define MPLSX_PING_TARGET_H

#include "oam/wire/echo.h"

struct target {
	int family;
	size_t fec_count;
	struct echo_fec fecs[ECHO_MAX_FECS];
	char interface[IFNAMSIZ];
	/* The next hop, and the labels that it gets. */
	struct echo_downstream first;
	/* The hop that is being asked knows only RFC 4379. */
	bool old_downstreams;
};

/* Abandons the job if there is no such LSP. */
void target_find(struct target *target, int zebra);

#endif
