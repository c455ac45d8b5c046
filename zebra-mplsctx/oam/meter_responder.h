/* SPDX-License-Identifier: GPL-2.0-or-later */
/* At an egress: answering queries for loss and delay (RFC 6374 section 4). */
#ifndef MPLSX_OAM_METER_RESPONDER_H
#define MPLSX_OAM_METER_RESPONDER_H

#include "dataplane/tables.h"

/* The shortest time between a peer's queries, in milliseconds. */
#define LEAST_INTERVAL 10

struct measurement_counters {
	uint64_t queries, responses;
	/* These were answered with an error. */
	uint64_t refused;
	/* Each of these got no response. */
	uint64_t unreadable, in_vrf, no_way_back, not_sent;
};

extern struct measurement_counters measurement_counters;

void meter_respond(const struct mplsx_punt *punt, const uint8_t *packet);
/* Make a meter, at a random count. Returns NULL, or why that cannot be. */
const char *meter_make(enum mplsx_meter_kind kind, uint32_t id);
void meter_delete(enum mplsx_meter_kind kind, uint32_t id);
/* The back end has none of the sources' meters. */
void meter_responder_forget(void);

#endif
