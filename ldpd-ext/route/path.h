/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A list of hops as the CLI and YANG write it: "10.0.0.4 strict 10.0.0.5". */
#ifndef MPLSX_LDP_ROUTE_PATH_H
#define MPLSX_LDP_ROUTE_PATH_H

#include "lib/prefix.h"

/* More than a stack holds: a path may start with this router, and its first label be popped. */
#define PATH_MAX_HOPS  32
#define PATH_TEXT_SIZE (PATH_MAX_HOPS * (sizeof("strict ") + INET6_ADDRSTRLEN))

struct hop {
	struct ipaddr address;
	/* It must be a neighbour of the hop before, and that one's next hop for it. */
	bool strict;
};

struct hop_path {
	size_t count;
	struct hop hops[PATH_MAX_HOPS];
};

/* Returns NULL, or what is wrong with the text. */
const char *path_parse(const char *text, struct hop_path *path);
void path_format(const struct hop_path *path, char text[PATH_TEXT_SIZE]);

#endif
