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
	       outcome->reply.subcode > 1 && target->fec_count > 1) {
		memmove(target->fecs, target->fecs + 1,
			--target->fec_count * sizeof(*target->fecs));
		probe(outcome, target, ttl, expected);
	}
}

/* The hop before has told its next hops, but not which of them our flow takes. */
static void find_hop(struct outcome *outcome, struct target *target, uint8_t ttl,
		     const struct echo *before)
{
	struct echo_downstream unknown = { .link = echo_all_routers() };

	ask_hop(outcome, target, ttl, before->downstream_count ? before->downstreams : &unknown);
	for (size_t i = 1; i < before->downstream_count && outcome->is_answered &&
			   outcome->reply.code == ECHO_DOWNSTREAM_MISMATCH;
	     i++)
		ask_hop(outcome, target, ttl, &before->downstreams[i]);
}

static bool trace_hops(struct target *target)
{
	static struct outcome outcome, last;
	unsigned int silent = 0;

	last.reply.downstreams[last.reply.downstream_count++] = target->first;
	for (unsigned int ttl = 1; ttl <= job.max_hops && silent < MOST_SILENT_HOPS; ttl++) {
		find_hop(&outcome, target, ttl, &last.reply);
		if (interrupted)
			break;
		report_hop(ttl, &outcome);
		if (!outcome.is_answered) {
			last.reply.downstream_count = 0;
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
