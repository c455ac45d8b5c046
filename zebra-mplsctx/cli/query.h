/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Asking zebra who holds a label: static LSPs and daemons are in no configuration of mgmtd's. */
#ifndef MPLSX_QUERY_H
#define MPLSX_QUERY_H

#include "lib/frrevent.h"
#include "lib/mpls.h"

enum query_answer {
	QUERY_FREE,
	QUERY_TAKEN,
	/* zebra does not run. */
	QUERY_AWAY,
	/* It is busy, or lacks the module. */
	QUERY_UNANSWERED,
};

void query_start(struct event_loop *loop);
void query_finish(void);

/* Blocks, for a short time at most. space is NULL for the platform space. */
enum query_answer query_label(const char *space, mpls_label_t label, char *reason, size_t size);

#endif
