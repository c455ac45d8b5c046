// SPDX-License-Identifier: GPL-2.0-or-later
/* vtysh's ping module: "ping mpls" and "traceroute mpls". */
#include <zebra.h>

#include <sys/wait.h>

#include "lib/command.h"
#include "lib/json.h"
#include "lib/module.h"
#include "vtysh/vtysh.h"

#include "oam/ping/run.h"

#define LSP "<<ldp|bgp> <A.B.C.D/M|X:X::X:X/M>|<rsvp|source-route> NAME>"
#define LSP_HELP                                                                                   \
	"An LSP, by MPLS echo requests (RFC 8029)\n"                                               \
	"That of an LDP FEC\n"                                                                     \
	"That of a labelled BGP route\n"                                                           \
	"Its IPv4 prefix\n"                                                                        \
	"Its IPv6 prefix\n"                                                                        \
	"That of an RSVP-TE tunnel\n"                                                              \
	"A source route\n"                                                                         \
	"Its name\n"

#define OPTIONS "timeout (10-60000)|size (0-9216)|via <A.B.C.D|X:X::X:X>|destination A.B.C.D|json"
#define OPTIONS_HELP                                                                               \
	"How long to wait for a reply\n"                                                           \
	"Milliseconds\n"                                                                           \
	"Pad the request\n"                                                                        \
	"Octets of its IP packet\n"                                                                \
	"Choose among this router's next hops\n"                                                   \
	"Its IPv4 address\n"                                                                       \
	"Its IPv6 address\n"                                                                       \
	"The request's address, by which later hops choose among their next hops\n"                \
	"In 127.0.0.0/8\n" JSON_STR

/* The two that name the command. */
#define SKIPPED_WORDS 2

static int run(bool trace, int count, struct cmd_token **tokens)
{
	char *words[CMD_ARGC_MAX];
	int status = 0;
	pid_t child;

	for (int i = 0; i < count; i++)
		words[i] = tokens[i]->type == WORD_TKN ? tokens[i]->text : tokens[i]->arg;
	fflush(NULL);
	child = fork();
	if (!child)
		_exit(ping_run(trace, vtydir, count - SKIPPED_WORDS, words + SKIPPED_WORDS));

	/* So that an interrupt is the child's, and prints no prompt. */
	execute_flag = true;
	while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
		;
	execute_flag = false;
	/* After a mere warning, "vtysh -c" would exit with 0. */
	return child > 0 && !status ? CMD_SUCCESS : CMD_WARNING_CONFIG_FAILED;
}

/* clang-format off */
DEFUN (ping_mpls,
       ping_mpls_cmd,
       "ping mpls " LSP " [{count (1-100000)|interval (1-60000)|" OPTIONS "}]",
       "Send echo messages\n"
       LSP_HELP
       "How many to send\n"
       "Requests\n"
       "The time between them\n"
       "Milliseconds\n"
       OPTIONS_HELP)
/* clang-format on */
{
	return run(false, argc, argv);
}

/* clang-format off */
DEFUN (traceroute_mpls,
       traceroute_mpls_cmd,
       "traceroute mpls " LSP " [{max-hops (1-255)|" OPTIONS "}]",
       "Trace route to destination\n"
       LSP_HELP
       "How far to go\n"
       "Hops\n"
       OPTIONS_HELP)
/* clang-format on */
{
	return run(true, argc, argv);
}

static int load(void)
{
	install_element(VIEW_NODE, &ping_mpls_cmd);
	install_element(VIEW_NODE, &traceroute_mpls_cmd);
	return 0;
}

FRR_MODULE_SETUP(.name = "ping", .version = MPLSX_VERSION, .description = "LSP ping and traceroute",
		 .init = load);
