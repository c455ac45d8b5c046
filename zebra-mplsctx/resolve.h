/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From what an adjacency is to lead to, to the port and addresses that get a packet there. */
#ifndef MPLSX_RESOLVE_H
#define MPLSX_RESOLVE_H

#include <stdbool.h>

#include "dataplane/tables.h"

enum resolve_scope {
	/* Ask about the neighbour only if the port has changed. */
	RESOLVE_PORT,
	/* The kernel has news of the neighbour. */
	RESOLVE_NEIGHBOR,
	RESOLVE_ALL,
};

/* The adjacency as it should be now. Its ifindex is 0 if it has no interface. */
struct mplsx_adjacency resolve_adjacency(const struct mplsx_adjacency *old,
					 enum resolve_scope scope);

#endif
