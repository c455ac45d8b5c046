/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the data plane did with an echo request, in the terms of RFC 8029. */
#ifndef MPLSX_OAM_SITUATION_H
#define MPLSX_OAM_SITUATION_H

#include "oam/rules/verdict.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/labelled.h"

/* The last entry that it matched, or NULL. */
const struct entry *situation_entry(const struct mplsx_punt *punt);
/* False if it is not of the default VRF, where the reply would be routed. */
bool situation_read(struct situation *situation, const struct mplsx_punt *punt,
		    const struct labelled *packet, const struct echo *request);
/* A mapping for each path that works; if none does, for each bypassed one, or else for all. */
void situation_tell_downstreams(struct echo *reply, const struct entry *entry,
				const struct echo *request, const struct situation *situation);

#endif
