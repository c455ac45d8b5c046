// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/json_parts.h"
#include "oam/ping/job.h"
#include "oam/ping/report.h"

static const struct meaning {
	const char *key, *text;
} meanings[] = {
	[ECHO_MALFORMED] = { "malformed", "the request is malformed" },
	[ECHO_NOT_UNDERSTOOD] = { "notUnderstood", "a TLV is not understood" },
	[ECHO_EGRESS] = { "egress", "egress for the FEC" },
	[ECHO_NO_MAPPING] = { "noMapping", "it has no mapping for the FEC" },
	[ECHO_DOWNSTREAM_MISMATCH] = { "downstreamMismatch",
				       "the hop before expects another router or other labels" },
	[ECHO_UPSTREAM_UNKNOWN] = { "switched", "switched" },
	[ECHO_SWITCHED] = { "switched", "switched" },
	[ECHO_NOT_FORWARDED] = { "notForwarded", "it has the label, but cannot send it on" },
	[ECHO_WRONG_LABEL] = { "wrongLabel", "it has another label for the FEC" },
	[ECHO_NO_LABEL_ENTRY] = { "noLabelEntry", "it has no entry for the label" },
	[ECHO_WRONG_PROTOCOL] = { "wrongProtocol", "the protocol does not run on the interface" },
	[ECHO_PREMATURE_END] = { "prematureEnd", "the stack has shrunk too early" },
	[ECHO_SWITCHED_WITH_CHANGE] = { "switched", "switched, with a change of FEC" },
};

static json_object *report, *rows;

static void say(const char *format, ...) PRINTFRR(1, 2);
static void say(const char *format, ...)
{
	char text[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintfrr(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (!job.json)
		fputs(text, stdout);
	fflush(stdout);
}

static struct meaning meaning_of(const struct outcome *outcome)
{
	uint8_t code = outcome->reply.code;

	if (!outcome->is_answered)
		return (struct meaning){ "timeout", "no reply" };
	if (code < array_size(meanings) && meanings[code].key)
		return meanings[code];
	return (struct meaning){ "other", "an unknown return code" };
}

static void add_milliseconds(json_object *json, const char *key, double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.3f", value);
	json_object_object_add(json, key, json_object_new_double_s(value, text));
}

/* These two add to the line, and to the row. */
static void tell_label(json_object *labels, mpls_label_t label)
{
	if (label == MPLS_LABEL_IMPLICIT_NULL)
		return;
	say("%s%u", json_object_array_length(labels) ? " " : "", label);
	json_object_array_add(labels, json_object_new_int64(label));
}

static void tell_downstream(json_object *json, const struct echo_downstream *downstream)
{
	json_object *labels = add_array(json, "labels");

	say("[");
	for (size_t i = 0; i < downstream->depth; i++)
		tell_label(labels, downstream->labels[i].label);
	say("] to %pIA", &downstream->link.router);
	add_address(json, "nextHop", &downstream->link.router);
	add_count(json, "mtu", downstream->mtu);
}

void report_start(const struct target *target)
{
	report = json_object_new_object();
	add_text(report, "type", target_keywords[job.kind]);
	add_text(report, "target", job.name);
	say("LSP %s of %s %s: ", job.trace ? "traceroute" : "ping", target_keywords[job.kind],
	    job.name);
	tell_downstream(report, &target->first);
	say(" on %s\n", target->interface);
	add_text(report, "interface", target->interface);
	rows = add_array(report, job.trace ? "hops" : "replies");
}

static json_object *tell_outcome(const char *key, unsigned int number,
				 const struct outcome *outcome)
{
	json_object *row = append_object(rows);

	add_count(row, key, number);
	add_text(row, "result", meaning_of(outcome).key);
	say("%3u  ", number);
	if (outcome->is_answered) {
		say("%-15pIA %8.3f ms  ", &outcome->replier, outcome->milliseconds);
		add_address(row, "from", &outcome->replier);
		add_count(row, "returnCode", outcome->reply.code);
		add_count(row, "returnSubcode", outcome->reply.subcode);
		add_milliseconds(row, "rttMs", outcome->milliseconds);
	}
	return row;
}

void report_ping(const struct outcome *outcome)
{
	tell_outcome("sequence", outcome->sequence, outcome);
	say("%s\n", meaning_of(outcome).text);
}

void report_hop(unsigned int ttl, const struct outcome *outcome)
{
	json_object *row = tell_outcome("ttl", ttl, outcome), *list;
	const struct echo *reply = &outcome->reply;

	if (outcome->is_answered && reply->has_arrival) {
		list = add_array(row, "labels");
		say("[");
		for (size_t i = 0; i < reply->arrival.depth; i++)
			tell_label(list, MPLS_LABEL_VALUE(reply->arrival.stack[i]));
		say("]: ");
		add_address(row, "interfaceAddress", &reply->arrival.link.interface);
	}
	say("%s", meaning_of(outcome).text);
	list = add_array(row, "downstream");
	for (size_t i = 0; outcome->is_answered && i < reply->downstream_count; i++) {
		say("%s", i ? " or " : ", ");
		tell_downstream(append_object(list), &reply->downstreams[i]);
	}
	say("\n");
}

static void finish(bool works)
{
	json_object_boolean_add(report, "ok", works);
	if (job.json)
		puts(json_object_to_json_string_ext(
			report, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_NOSLASHESCAPE));
	fflush(stdout);
}

void report_ping_end(const struct ping_totals *totals)
{
	add_count(report, "sent", totals->sent);
	add_count(report, "received", totals->answered);
	add_count(report, "reachedEgress", totals->reached);
	say("%u sent, %u answered, %u by the egress", totals->sent, totals->answered,
	    totals->reached);
	if (totals->reached) {
		say("; round trip %.3f/%.3f/%.3f ms", totals->least, totals->sum / totals->reached,
		    totals->most);
		add_milliseconds(report, "minMs", totals->least);
		add_milliseconds(report, "averageMs", totals->sum / totals->reached);
		add_milliseconds(report, "maxMs", totals->most);
	}
	say("\n");
	finish(totals->sent && totals->reached == totals->sent);
}

void report_trace_end(const struct target *target, const struct outcome *last, bool then_silent)
{
	bool works = last && last->reply.code == ECHO_EGRESS;
	const char *reason = then_silent ? "timeout" : last ? meaning_of(last).key : "timeout";

	if (!last)
		say("No hop replies, from %pIA on\n", &target->first.link.router);
	else if (works)
		say("The LSP reaches its egress, %pIA\n", &last->replier);
	else if (then_silent)
		say("The LSP ends after %pIA: no later hop replies\n", &last->replier);
	else if (strmatch(reason, "switched"))
		say("The LSP was not followed beyond %pIA\n", &last->replier);
	else
		say("The LSP ends at %pIA: %s\n", &last->replier, meaning_of(last).text);
	add_address(report, "lastHop", last ? &last->replier : NULL);
	add_text(report, "result", reason);
	finish(works);
}
