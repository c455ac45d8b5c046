// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dataplane/dpdk/forwarder/options.h"
#include "dataplane/tables.h"

#define EXIT_USAGE 2

static const char usage[] =
	"usage: frr-mplsx-dpdk [OPTION...] [-- EAL OPTION...]\n"
	"\n"
	"  --ports FILE        lines of NAME DEVICE; read again on SIGHUP\n"
	"  -N, --pathspace NAME  serve the FRR of this pathspace\n"
	"  --user NAME         who FRR runs as\n"
	"  --slots N           room for label entries and their paths\n"
	"  --routes N          room for IP prefixes\n"
	"  --buffers N         packet buffers\n"
	"  --frame-size N      octets of a buffer\n"
	"  --sleep USEC        let an idle worker sleep for up to so long\n"
	"  --help, --version\n"
	"\n"
	"The EAL's main lcore serves zebra and the taps. Every other lcore is a worker.\n";

static uint32_t number(const char *name, uint32_t least, uint32_t most)
{
	char *end;
	unsigned long long value = strtoull(optarg, &end, 10);

	if (end == optarg || *end || value < least || value > most)
		errx(EXIT_USAGE, "--%s takes a number from %u to %u", name, least, most);
	return value;
}

struct options options_read(int count, char **arguments)
{
	static const struct option known[] = {
		{ "ports", required_argument, NULL, 'p' },
		{ "pathspace", required_argument, NULL, 'N' },
		{ "user", required_argument, NULL, 'u' },
		{ "slots", required_argument, NULL, 's' },
		{ "routes", required_argument, NULL, 'r' },
		{ "buffers", required_argument, NULL, 'b' },
		{ "frame-size", required_argument, NULL, 'f' },
		{ "sleep", required_argument, NULL, 'z' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'v' },
		{},
	};
	struct options options = {
		.ports = "/etc/frr-mplsx/dpdk-ports",
		.user = "frr",
		.pathspace = "",
		.slots = MPLSX_DEFAULT_SLOTS,
		.routes = 1U << 18,
		.buffers = (1U << 16) - 1,
		.frame_size = 2048,
	};
	int letter;

	while ((letter = getopt_long(count, arguments, "+N:h", known, NULL)) != -1) {
		switch (letter) {
		case 'p':
			options.ports = optarg;
			break;
		case 'N':
			if (strpbrk(optarg, "/."))
				errx(EXIT_USAGE, "a pathspace has no dot or slash");
			options.pathspace = optarg;
			break;
		case 'u':
			options.user = optarg;
			break;
		case 's':
			options.slots = number("slots", 1, 1U << 26);
			break;
		case 'r':
			options.routes = number("routes", 1, 1U << 23);
			break;
		case 'b':
			options.buffers = number("buffers", 4096, 1U << 24);
			break;
		case 'f':
			options.frame_size = number("frame-size", 2048, 16384);
			break;
		case 'z':
			options.sleep = number("sleep", 0, 100000);
			break;
		case 'h':
			fputs(usage, stdout);
			exit(EXIT_SUCCESS);
		case 'v':
			puts("frr-mplsx-dpdk " MPLSX_VERSION);
			exit(EXIT_SUCCESS);
		default:
			fputs(usage, stderr);
			exit(EXIT_USAGE);
		}
	}
	if (optind < count && strcmp(arguments[optind - 1], "--") != 0)
		errx(EXIT_USAGE, "%s is no option; those of the EAL follow --", arguments[optind]);

	options.eal = arguments + optind - 1;
	options.eal[0] = arguments[0];
	options.eal_count = count - optind + 1;
	return options;
}
