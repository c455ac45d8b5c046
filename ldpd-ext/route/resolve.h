/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: from a list of hops to a label stack (section 8). */
#ifndef MPLSX_LDP_ROUTE_RESOLVE_H
#define MPLSX_LDP_ROUTE_RESOLVE_H

#include "ldpd-ext/domain/fecs.h"
#include "ldpd-ext/route/path.h"

#define REASON_SIZE 200

/* What a bypass goes round. */
struct obstacle {
	struct ipaddr address;
	/* 0 for any. */
	ifindex_t ifindex;
	struct in_addr router;
	/* The whole router, not only the link to it. */
	bool node;
};

struct resolution {
	/* Empty if the path is up. */
	char reason[REASON_SIZE];
	struct stack stack;
};

/* The obstacle may be NULL. An unchecked path takes any label in the range at its word. */
void path_resolve(const struct hop_path *path, bool unchecked, const struct obstacle *obstacle,
		  struct resolution *result);

/* The Prefix FEC of that address or, failing that, its LM-Address FEC; or NULL. */
const struct dwl_fec *hop_fec(const struct hop *hop);

/* Set the reason. Returns false. */
bool resolution_fail(struct resolution *result, const char *format, ...) PRINTFRR(2, 3);

#endif
