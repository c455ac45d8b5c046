/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One echo request, and the wait for its reply. */
#ifndef MPLSX_PING_PROBE_H
#define MPLSX_PING_PROBE_H

#include "oam/ping/target.h"

struct outcome {
	uint32_t sequence;
	bool is_answered;
	struct ipaddr replier;
	double milliseconds;
	struct echo reply;
};

/* Set by SIGINT, which ends every wait. */
extern volatile sig_atomic_t interrupted;

void probes_start(int zebra);
/* With expected, the reply tells of the labels that arrived and of those that would leave. */
void probe(struct outcome *outcome, const struct target *target, uint8_t ttl,
	   const struct echo_downstream *expected);
/* Until so long after the last request. */
void probe_pause(unsigned long milliseconds);

#endif
