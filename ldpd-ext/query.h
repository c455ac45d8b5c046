/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: questions to lde, which go through ldpe's control socket. */
#ifndef MPLSX_LDP_QUERY_H
#define MPLSX_LDP_QUERY_H

#include "ldpd-ext/messages.h"

/* Calls take for each part of the answer. False if the whole answer did not come. */
bool query_lde(enum message_kind question, void (*take)(const struct ext_message *, void *argument),
	       void *argument);

#endif
