/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every part of rsvpd shares: the loop, the settings and the counters. */
#ifndef RSVP_DAEMON_H
#define RSVP_DAEMON_H

#include "lib/frrevent.h"
#include "lib/memory.h"
#include "lib/privs.h"

#include "rsvp-ext/wire/protocol.h"

DECLARE_MGROUP(RSVPD);

struct settings {
	/* 0 for zebra's. */
	in_addr_t router_id;
	uint32_t refresh_msec, hello_msec, retry_msec;
	bool explicit_null;
	/* Answer a re-merge with an error; otherwise discard what arrives twice. */
	bool signal_remerge;
	struct code_points code_points;
};

enum drop {
	DROP_MALFORMED,
	DROP_BAD_CHECKSUM,
	DROP_UNKNOWN_MESSAGE,
	DROP_UNKNOWN_OBJECT,
	DROP_NOT_ENABLED,
	DROP_STATE_LIMIT,
	DROP_NO_STATE,
	DROP_SEND_FAILED,
	DROP_KINDS,
};

struct counters {
	uint64_t received[MSG_TYPE_LIMIT], sent[MSG_TYPE_LIMIT], dropped[DROP_KINDS];
	uint64_t path_timeouts, resv_timeouts, preemptions;
};

extern struct event_loop *loop;
extern struct zebra_privs_t privileges;
extern struct settings settings;
extern struct counters counters;

/* Settings, addresses, ports or zebra have changed: soon look at every LSP again. */
void review_everything(void);
/* The same, for a zebra that holds nothing of ours. */
void replay_everything(void);
/* The labels that this router has given out for an LSP. Returns how many. */
size_t incoming_labels(const struct session_id *session, const struct sender *sender,
		       uint32_t *labels, size_t room);

#endif
