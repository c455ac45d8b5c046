// SPDX-License-Identifier: GPL-2.0-or-later
/* mpls-ping, which under the name mpls-traceroute traces. */
#include <zebra.h>

#include <getopt.h>

#include "lib/libfrr.h"

#include "oam/ping/run.h"

static int usage(FILE *to, bool trace)
{
	fprintf(to,
		"usage: mpls-%s [-N PATHSPACE] <ldp PREFIX|bgp PREFIX|rsvp NAME|source-route NAME>\n"
		"       %s [timeout MSEC] [size OCTETS]\n"
		"       [via NEXT-HOP] [destination 127.X.Y.Z] [json]\n"
		"Exits with 0 if the LSP works, 1 if it does not, and 2 if it was not tested.\n",
		trace ? "traceroute" : "ping",
		trace ? "[max-hops N]" : "[count N] [interval MSEC]");
	return to == stdout ? EXIT_SUCCESS : EXIT_NOT_TESTED;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "pathspace", required_argument, NULL, 'N' },
		{ "help", no_argument, NULL, 'h' },
		{},
	};
	bool trace = strstr(program_invocation_short_name, "traceroute");
	const char *pathspace = "";
	char sockets[PATH_MAX];
	int option;

	while ((option = getopt_long(argc, argv, "+N:h", options, NULL)) != EOF) {
		if (option != 'N')
			return usage(option == 'h' ? stdout : stderr, trace);
		pathspace = optarg;
	}
	if (optind == argc)
		return usage(stderr, trace);
	snprintf(sockets, sizeof(sockets), "%s%s%s", frr_runstatedir, *pathspace ? "/" : "",
		 pathspace);
	return ping_run(trace, sockets, argc - optind, argv + optind);
}
