// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "oam/ping/daemon.h"
#include "oam/ping/report.h"
#include "oam/ping/run.h"
#include "oam/rules/verdict.h"

#define PING_TTL	 255
#define MOST_SILENT_HOPS 3

static void add_up(struct ping_totals *totals, const struct outcome *outcome)
{
	totals->sent++;
	totals->answered += outcome->is_answered;
	if (!outcome->is_answered || outcome->reply.code != ECHO_EGRESS)
		return;
	totals->least = totals->reached++ ? MIN(totals->least, outcome->milliseconds)
					  : outcome->milliseconds;
	totals->most = MAX(totals->most, outcome->milliseconds);
	totals->sum += outcome->milliseconds;
}

static bool ping(const struct target *target)
{
	struct ping_totals totals = {};
	struct outcome outcome;

	while (totals.sent < job.count && !interrupted) {
		probe(&outcome, target, PING_TTL, NULL);
		if (interrupted && !outcome.is_answered)
			break;
		add_up(&totals, &outcome);
		report_ping(&outcome);
		if (totals.sent < job.count)
			probe_pause(job.interval);
	}
	report_ping_end(&totals);
	return totals.sent && totals.reached == totals.sent;
}

static bool is_switched(const struct echo *reply)
{
	return reply->code == ECHO_SWITCHED || reply->code == ECHO_SWITCHED_WITH_CHANGE ||
	       reply->code == ECHO_UPSTREAM_UNKNOWN;
}

static void ask_hop(struct outcome *outcome, struct target *target, uint8_t ttl,
		    const struct echo_downstream *expected)
{
	target->old_downstreams = false;
	probe(outcome, target, ttl, expected);
	if (outcome->is_answered && outcome->reply.code == ECHO_NOT_UNDERSTOOD) {
		target->old_downstreams = true;
		probe(outcome, target, ttl, expected);
	}
	/* Section 4.6: some routers say that an outer FEC ends with them. */
	while (outcome->is_answered && outcome->reply.code == ECHO_EGRESS &&
	       target->stack.count > 1 && (outcome->reply.subcode > 1 || target->stack.tunnels)) {
		fec_stack_keep(&target->stack, target->stack.count - 1);
		probe(outcome, target, ttl, expected);
	}
}

/*
 * The hop before has told its next hops, but not which of them our flow takes.
 * `expected` is the mapping that it was sent, and becomes the one that this hop is sent.
 */
static void find_hop(struct outcome *outcome, struct target *target, uint8_t ttl,
		     const struct echo *before, struct echo_downstream *expected)
{
	const struct echo_downstream arrived = *expected, unknown = { .link = echo_all_routers() };
	const struct fec_stack stack = target->stack;
	size_t told = before->downstream_count;
	/* A full list may have been cut short. */
	size_t tries = told + (!told || told == ECHO_MAX_DOWNSTREAMS);

	for (size_t i = 0; i < tries; i++) {
		*expected = i < told ? before->downstreams[i] : unknown;
		target->stack = stack;
		fec_stack_follow(&target->stack, &arrived, before->subcode, expected);
		ask_hop(outcome, target, ttl, expected);
		if (!outcome->is_answered || outcome->reply.code != ECHO_DOWNSTREAM_MISMATCH)
			return;
	}
}

static bool trace_hops(struct target *target)
{
	static struct outcome outcome, last;
	struct echo_downstream expected = {};
	unsigned int silent = 0;

	last.reply.downstreams[last.reply.downstream_count++] = target->first;
	for (unsigned int ttl = 1; ttl <= job.max_hops && silent < MOST_SILENT_HOPS; ttl++) {
		find_hop(&outcome, target, ttl, &last.reply, &expected);
		if (interrupted)
			break;
		report_hop(ttl, &outcome);
		if (!outcome.is_answered) {
			last.reply.downstream_count = 0;
			/* Nothing tells which of its labels it has switched. */
			expected.depth = 0;
			silent++;
			continue;
		}
		last = outcome;
		silent = 0;
		if (!is_switched(&last.reply))
			break;
	}
	report_trace_end(target, last.is_answered ? &last : NULL, silent);
	return last.is_answered && last.reply.code == ECHO_EGRESS;
}

enum exit_status ping_run(bool trace, const char *sockets, int count, char *const *words)
{
	static struct target target;
	int zebra;

	job = (struct job){ .sockets = sockets, .trace = trace };
	job_read(count, words);
	zebra = daemon_connect("zebra");
	target_find(&target, zebra);
	probes_start(zebra);
	report_start(&target);
	return (trace ? trace_hops(&target) : ping(&target)) ? EXIT_LSP_WORKS : EXIT_LSP_FAILS;
}
