/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the user is told: lines as things happen, or one JSON object at the end. */
#ifndef MPLSX_PING_REPORT_H
#define MPLSX_PING_REPORT_H

#include "oam/ping/probe.h"

void report_start(const struct target *target);
void report_ping(const struct outcome *outcome);
void report_hop(unsigned int ttl, const struct outcome *outcome);

struct ping_totals {
	unsigned int sent, answered, reached;
	/* Milliseconds, of those that reached the egress. */
	double least, sum, most;
};

void report_ping_end(const struct ping_totals *totals);
/* last is the last hop that replied, or NULL; then_silent says that others were asked after it. */
void report_trace_end(const struct target *target, const struct outcome *last, bool then_silent);

#endif
