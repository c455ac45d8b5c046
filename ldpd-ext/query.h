/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: questions to lde, which go through ldpe's control socket. */
#ifndef MPLSX_LDP_QUERY_H
#define MPLSX_LDP_QUERY_H

#include "lib/json.h"
#include "lib/vty.h"

#include "ldpd-ext/messages.h"

/* Calls take for each part of the answer. False if the whole answer did not come. */
bool query_lde(const struct ext_message *question,
	       void (*take)(const struct ext_message *, void *argument), void *argument);

/* For a question that is answered in JSON. Without print, the JSON itself is shown. */
int show_answer(struct vty *vty, const struct ext_message *question,
		void (*print)(struct vty *vty, json_object *answer));
int show_no_answer(struct vty *vty);

#endif
