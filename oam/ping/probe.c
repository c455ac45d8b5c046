// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <poll.h>
#include <sys/random.h>

#include "lib/base64.h"
#include "lib/monotime.h"
#include "lib/vty.h"

#include "oam/inbox.h"
#include "oam/ping/daemon.h"
#include "oam/ping/job.h"
#include "oam/ping/probe.h"

/* zebra says this until the neighbour has answered, which it has only now asked. */
#define UNRESOLVED	"the next hop is not resolved"
#define RESOLVE_MSEC	3000
#define RETRY_MSEC	20
#define NTP_MILLISECOND (4294967296.0 / 1000)

volatile sig_atomic_t interrupted;

static int zebra_vty;
static struct inbox inbox;
static uint32_t handle, last_sequence;
static struct timeval sent_at;

static void interrupt(int number)
{
	interrupted = true;
}

void probes_start(int zebra)
{
	zebra_vty = zebra;
	inbox = inbox_open();
	if (inbox.fd < 0 || getrandom(&handle, sizeof(handle), GRND_INSECURE) < 0)
		job_abandon("Cannot open a socket: %s", safe_strerror(errno));
	sigaction(SIGINT, &(struct sigaction){ .sa_handler = interrupt }, NULL);
}

static int time_left(unsigned long milliseconds)
{
	int64_t left = (int64_t)milliseconds - monotime_since(&sent_at, NULL) / 1000;

	return interrupted ? 0 : (int)MAX(left, 0);
}

void probe_pause(unsigned long milliseconds)
{
	poll(NULL, 0, time_left(milliseconds));
}

/* It lasts until the next call. */
static const char *in_base64(const struct echo *request)
{
	static char text[VTY_BUFSIZ];
	uint8_t message[sizeof(text) / 2];
	struct writer out = { .data = message, .room = sizeof(message) };
	struct base64_encodestate state;
	int size;

	echo_encode(&out, request);
	base64_init_encodestate(&state);
	size = base64_encode_block((char *)message, (int)out.size, text, &state);
	size += base64_encode_blockend(text + size, &state);
	text[size] = '\0';
	return text;
}

static void send_request(const struct echo *request, const struct target *target, uint8_t ttl)
{
	const char *problem;

	monotime(&sent_at);
	while ((problem = daemon_run(zebra_vty, "send-mpls-echo %s %u %s %pI4 %u %lu %s",
				     target->hop, ttl, target->family == AF_INET ? "ipv4" : "ipv6",
				     &job.destination, inbox.port, job.size, in_base64(request)))) {
		if (!strmatch(problem, UNRESOLVED) || !time_left(RESOLVE_MSEC))
			job_abandon("The request is not sent: %s", problem);
		poll(NULL, 0, RETRY_MSEC);
	}
	monotime(&sent_at);
}

static bool take_reply(struct outcome *outcome)
{
	struct echo *reply = &outcome->reply;
	struct letter letter;

	/* What follows the header may be beyond us; its return code still counts. */
	if (!inbox_take(&inbox, &letter))
		return false;
	echo_decode(reply, letter.payload);
	if (reply->type != ECHO_REPLY || reply->handle != handle ||
	    reply->sequence != outcome->sequence)
		return false;
	if (reply->code == ECHO_SEE_DOWNSTREAM && reply->downstream_count)
		reply->code = reply->downstreams->code;
	outcome->replier = letter.sender;
	outcome->milliseconds =
		(double)(int64_t)(echo_time(&letter.arrived) - reply->sent) / NTP_MILLISECOND;
	return true;
}

void probe(struct outcome *outcome, const struct target *target, uint8_t ttl,
	   const struct echo_downstream *expected)
{
	struct echo request = {
		.flags = ECHO_FLAG_VALIDATE,
		.type = ECHO_REQUEST,
		.reply_mode = ECHO_BY_UDP,
		.handle = handle,
		.sequence = ++last_sequence,
		.fec_count = target->stack.count,
		.old_downstreams = target->old_downstreams,
	};

	memcpy(request.fecs, target->stack.fecs, sizeof(request.fecs));
	if (expected) {
		request.downstreams[request.downstream_count++] = *expected;
		request.downstreams->flags = ECHO_DOWNSTREAM_TELL_ARRIVAL;
	}
	*outcome = (struct outcome){ .sequence = request.sequence };
	send_request(&request, target, ttl);
	while (!outcome->is_answered && time_left(job.timeout) &&
	       poll(&(struct pollfd){ .fd = inbox.fd, .events = POLLIN }, 1,
		    time_left(job.timeout)) > 0)
		outcome->is_answered = take_reply(outcome);
}
