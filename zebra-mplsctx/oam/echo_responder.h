/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Answering MPLS echo requests (RFC 8029). A FEC's own daemon is asked for its labels. */
#ifndef MPLSX_OAM_ECHO_RESPONDER_H
#define MPLSX_OAM_ECHO_RESPONDER_H

#include "dataplane/tables.h"

struct echo_counters {
	uint64_t requests, replies;
	/* Each of these got no reply. */
	uint64_t unreadable, unwanted, in_vrf, no_daemon_answer, not_sent;
};

extern struct echo_counters echo_counters;

void echo_respond(const struct mplsx_punt *punt, const uint8_t *data);
void echo_responder_start(void);
void echo_responder_finish(void);

#endif
