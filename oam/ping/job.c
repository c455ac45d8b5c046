// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/json.h"

#include "oam/ping/job.h"

struct job job;

const char *const target_keywords[TARGET_KINDS] = { "ldp", "bgp", "rsvp", "source-route" };

static const struct number {
	const char *keyword;
	unsigned long *place;
	unsigned long least, most, preset;
	bool for_ping, for_trace;
} numbers[] = {
	{ "count", &job.count, 1, 100000, 5, true, false },
	{ "interval", &job.interval, 1, 60000, 200, true, false },
	{ "max-hops", &job.max_hops, 1, 255, 30, false, true },
	{ "timeout", &job.timeout, 10, 60000, 2000, true, true },
	{ "size", &job.size, 0, 9216, 0, true, true },
};

void job_abandon(const char *format, ...)
{
	char text[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintfrr(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (job.json) {
		json_object *json = json_object_new_object();

		json_object_boolean_false_add(json, "ok");
		json_object_string_add(json, "error", text);
		puts(json_object_to_json_string_ext(json, JSON_C_TO_STRING_NOSLASHESCAPE));
	} else {
		fflush(stdout);
		fprintf(stderr, "%% %s\n", text);
	}
	fflush(stdout);
	_exit(EXIT_NOT_TESTED);
}

static void read_number(const struct number *number, const char *text)
{
	char *end;

	*number->place = strtoul(text, &end, 10);
	if (end == text || *end || *number->place < number->least || *number->place > number->most)
		job_abandon("%s takes a number from %lu to %lu", number->keyword, number->least,
			    number->most);
}

static void read_option(const char *keyword, const char *value)
{
	if (strmatch(keyword, "via")) {
		if (str2ipaddr(value, &job.via))
			job_abandon("via takes the address of a next hop");
		return;
	}
	if (strmatch(keyword, "destination")) {
		if (inet_pton(AF_INET, value, &job.destination) != 1 ||
		    !IPV4_NET127(ntohl(job.destination.s_addr)))
			job_abandon("destination takes an address in 127.0.0.0/8");
		return;
	}
	for (size_t i = 0; i < array_size(numbers); i++) {
		if (strmatch(keyword, numbers[i].keyword) &&
		    (job.trace ? numbers[i].for_trace : numbers[i].for_ping)) {
			read_number(&numbers[i], value);
			return;
		}
	}
	job_abandon("There is no option %s", keyword);
}

static void read_target(const char *keyword, const char *name)
{
	for (job.kind = 0; !strmatch(keyword, target_keywords[job.kind]);)
		if (++job.kind == TARGET_KINDS)
			job_abandon("%s is none of ldp, bgp, rsvp and source-route", keyword);
	job.name = name;
	/* It becomes one word of a command to a daemon. */
	for (const char *c = name; *c; c++)
		if (!isgraph((unsigned char)*c) || *c == '|' || *c == '?')
			job_abandon("No LSP has such a name");
	if (job.kind != TARGET_LDP && job.kind != TARGET_BGP)
		return;
	if (!str2prefix(name, &job.prefix) ||
	    (job.prefix.family != AF_INET && job.prefix.family != AF_INET6))
		job_abandon("%s is no IPv4 or IPv6 prefix", name);
	apply_mask(&job.prefix);
}

void job_read(int count, char *const *words)
{
	for (size_t i = 0; i < array_size(numbers); i++)
		*numbers[i].place = numbers[i].preset;
	job.destination.s_addr = htonl(INADDR_LOOPBACK);
	for (int i = 2; i < count; i++)
		job.json |= strmatch(words[i], "json");
	if (count < 2)
		job_abandon("Name an LSP: ldp PREFIX, bgp PREFIX, rsvp NAME or source-route NAME");

	read_target(words[0], words[1]);
	for (int i = 2; i < count; i++) {
		if (strmatch(words[i], "json"))
			continue;
		read_option(words[i], i + 1 < count ? words[i + 1] : "");
		i++;
	}
}
