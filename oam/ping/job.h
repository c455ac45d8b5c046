/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the user asked of mpls-ping or mpls-traceroute. */
#ifndef MPLSX_PING_JOB_H
#define MPLSX_PING_JOB_H

#include "lib/prefix.h"
#include "lib/printfrr.h"

enum exit_status {
	EXIT_LSP_WORKS,
	EXIT_LSP_FAILS,
	EXIT_NOT_TESTED,
};

enum target_kind {
	TARGET_LDP,
	TARGET_BGP,
	TARGET_RSVP,
	TARGET_SOURCE_ROUTE,
	TARGET_KINDS
};

struct job {
	/* Where the daemons' vty sockets are. */
	const char *sockets;
	bool trace, json;

	enum target_kind kind;
	/* As typed; for the first two kinds, also as a prefix. */
	const char *name;
	struct prefix prefix;

	unsigned long count, max_hops, size;
	/* Milliseconds. */
	unsigned long interval, timeout;
	/* IPADDR_NONE for the first next hop. */
	struct ipaddr via;
	struct in_addr destination;
};

/* A process has one. */
extern struct job job;
extern const char *const target_keywords[TARGET_KINDS];

/* The words after the command's name. */
void job_read(int count, char *const *words);
/* Say why the LSP cannot be tested, and exit. */
void job_abandon(const char *format, ...) PRINTFRR(1, 2) __attribute__((noreturn));

#endif
