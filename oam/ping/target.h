/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The LSP to be tested, as the daemons' show commands tell it. */
#ifndef MPLSX_PING_TARGET_H
#define MPLSX_PING_TARGET_H

#include "frr-plugins/stack.h"
#include "oam/rules/fec_stack.h"

struct target {
	int family;
	struct fec_stack stack;
	char interface[IFNAMSIZ];
	/* The next hop, and the labels that it gets. */
	struct echo_downstream first;
	/* The two as zebra's commands take them, which add a bypass themselves. */
	char hop[IFNAMSIZ + IPADDR_STRING_SIZE + MPLSX_STACK_TEXT_SIZE];
	/* The hop that is being asked knows only RFC 4379. */
	bool old_downstreams;
};

/* Abandons the job if there is no such LSP. */
void target_find(struct target *target, int zebra);

#endif
