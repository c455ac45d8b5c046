/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which impositions end at which router. An egress counts all that it pops with
 * our source label, so we must count all that we push towards it. No protocol
 * says where a label ends, so a delay query is sent with each stack, and the
 * router that answers is its egress.
 */
#ifndef MPLSX_OAM_SURVEY_H
#define MPLSX_OAM_SURVEY_H

#include "oam/wire/measurement.h"

/* An imposition's egress is not what we took it for. */
struct finding {
	/* Router ids; 0 if it was not known. */
	uint32_t was, is;
	/* If it was not, a time before which it pushed no source label, and how many since; or 0.
	 */
	int64_t since;
	uint64_t packets;
};

struct survey_user {
	/* Give it a way back for the response, in this family if it can. False if there is none. */
	bool (*address)(struct measurement *query, const struct ipaddr *towards);
	void (*began)(void);
	void (*found)(const struct finding *finding);
	void (*ended)(void);
};

/* From now on, new impositions are probed as they come. NULL ends it all. */
void survey_use(const struct survey_user *user);
/* Probe them all, unless that is under way. */
void survey_request(void);
/* Returns false if it is no response to a probe. */
bool survey_take(struct reader response);
/* What was pushed with stacks for which no egress has answered. */
uint64_t survey_unattributed(void);

/* Monotonic microseconds, as in a finding. */
int64_t survey_clock(void);

#endif
