// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/printfrr.h"

#include "frr-plugins/names.h"
#include "ldpd-ext/route/path.h"

const char *path_parse(const char *text, struct hop_path *path)
{
	char copy[PATH_TEXT_SIZE], *rest = copy, *word;
	bool strict = false;

	memset(path, 0, sizeof(*path));
	if (strlcpy(copy, text, sizeof(copy)) >= sizeof(copy))
		return "a path has at most 32 hops";
	while ((word = strsep(&rest, " "))) {
		struct hop *hop = &path->hops[path->count];

		if (path->count == PATH_MAX_HOPS)
			return "a path has at most 32 hops";
		if (!strict && strmatch(word, "strict")) {
			strict = true;
			continue;
		}
		if (str2ipaddr(word, &hop->address) != 0)
			return "a hop is an IPv4 or IPv6 address, with or without \"strict\" before it";
		if (mplsx_next_hop_problem(&hop->address, false))
			return "a hop is a unicast address, and not a link-local one";
		hop->strict = strict;
		strict = false;
		path->count++;
	}
	return strict ? "an address must follow \"strict\"" : NULL;
}

void path_format(const struct hop_path *path, char text[PATH_TEXT_SIZE])
{
	text[0] = '\0';
	for (size_t i = 0; i < path->count; i++)
		csnprintfrr(text, PATH_TEXT_SIZE, "%s%s%pIA", i ? " " : "",
			    path->hops[i].strict ? "strict " : "", &path->hops[i].address);
}
