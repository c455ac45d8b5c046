/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The FECs that a trace asks about, from hop to hop (RFC 8029 section 4.6). */
#ifndef MPLSX_OAM_FEC_STACK_H
#define MPLSX_OAM_FEC_STACK_H

#include "oam/wire/echo.h"

struct fec_stack {
	/* Outermost first. */
	size_t count;
	struct echo_fec fecs[ECHO_MAX_FECS];
	/* So many of the outermost were added on the way. */
	size_t tunnels;
};

/* Leave only so many of the innermost. */
void fec_stack_keep(struct fec_stack *stack, size_t count);
/*
 * Go on to a next hop of a router, which got the labels in `arrived` and switched the one at this
 * depth. If it tells of no change that can be made, the FECs above that label have ended.
 */
void fec_stack_follow(struct fec_stack *stack, const struct echo_downstream *arrived, size_t depth,
		      const struct echo_downstream *next);

#endif
