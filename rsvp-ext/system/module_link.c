// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <poll.h>

#include "frr-plugins/message.h"
#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/system/module_link.h"
#include "rsvp-ext/system/timer.h"

#define ANSWER_MSEC	    10000
#define MAX_ANSWERED_LABELS 16
/* The data plane outlives zebra, which needs a moment to take it up again. */
#define HOLD_MSEC 10000

/* The last status, and the one that we go by. */
static Mplsx__Reply *latest, *effective;
static Mplsx__Reply *last_answer;
static struct forwarder_status status;
static struct timer hold;
static bool module_present;

static void free_reply(Mplsx__Reply **reply)
{
	if (*reply)
		mplsx__reply__free_unpacked(*reply, NULL);
	*reply = NULL;
}

static Mplsx__Reply *unpack(struct stream *message)
{
	return (Mplsx__Reply *)mplsx_message_get(message, &mplsx__reply__descriptor);
}

/* Without waiting for the reply. */
static void send_request(const Mplsx__Request *request)
{
	if (mplsx_message_put(zapi_client->obuf, &request->base) == 0)
		zclient_send_message(zapi_client);
}

/* Until the stream holds so many octets. */
static bool read_up_to(struct stream *in, int fd, size_t size, msec_t deadline)
{
	while (stream_get_endp(in) < size) {
		struct pollfd waiting = { .fd = fd, .events = POLLIN };
		msec_t now = now_msec();
		ssize_t got;

		if (now >= deadline || size > STREAM_SIZE(in))
			return false;
		if (poll(&waiting, 1, deadline - now) <= 0)
			continue;
		got = stream_read_try(in, fd, size - stream_get_endp(in));
		if (got == 0 || got == -1)
			return false;
	}
	return true;
}

static Mplsx__Reply *await_reply(struct zclient *client)
{
	msec_t deadline = now_msec() + ANSWER_MSEC;
	struct stream *in = client->ibuf;
	struct zmsghdr header;

	do {
		stream_reset(in);
		if (!read_up_to(in, client->sock, ZEBRA_HEADER_SIZE, deadline) ||
		    !zapi_parse_header(in, &header) ||
		    !read_up_to(in, client->sock, header.length, deadline))
			return NULL;
	} while (header.command != ZEBRA_OPAQUE_MESSAGE);
	return unpack(in);
}

const Mplsx__Reply *module_call(Mplsx__Request *request)
{
	struct zclient *client = zapi_waiting_client;

	free_reply(&last_answer);
	if (!module_present || client->sock < 0 ||
	    mplsx_message_put(client->obuf, &request->base) != 0)
		return NULL;
	if (stream_flush(client->obuf, client->sock) == (int)stream_get_endp(client->obuf))
		last_answer = await_reply(client);
	if (!last_answer) {
		zlog_warn("zebra's mplsctx module does not answer; connecting again");
		module_present = false;
		zapi_reset();
	}
	return last_answer;
}

static void take_effect(struct timer *timer)
{
	timer_stop(&hold);
	free_reply(&effective);
	effective = latest;
	latest = NULL;
	status.forwards = effective && effective->status->forwards;
	status.processes_source_labels = effective && effective->status->processes_source_labels;
	review_everything();
}

static bool is_poorer(const Mplsx__Status *next)
{
	size_t labels = 0;

	for (size_t i = 0; i < next->n_context_labels; i++)
		labels += next->context_labels[i]->label != 0;
	return (status.forwards && !next->forwards) ||
	       (status.processes_source_labels && !next->processes_source_labels) ||
	       labels < effective->status->n_context_labels;
}

static void answer_query(const Mplsx__FecQuery *query)
{
	struct session_id session = { .endpoint = htonl(query->endpoint),
				      .extended_id = htonl(query->extended_id),
				      .tunnel_id = query->tunnel_id };
	struct sender sender = { .address = htonl(query->sender), .lsp_id = query->lsp_id };
	Mplsx__Request request = MPLSX__REQUEST__INIT;
	Mplsx__FecAnswer answer = MPLSX__FEC_ANSWER__INIT;
	mpls_label_t labels[MAX_ANSWERED_LABELS];

	answer.id = query->id;
	answer.labels = labels;
	answer.n_labels = incoming_labels(&session, &sender, labels, array_size(labels));
	request.sequence = 1;
	request.fec_answer = &answer;
	send_request(&request);
}

void forwarder_read_status(struct stream *message)
{
	Mplsx__Reply *reply = unpack(message);

	if (reply && reply->fec_query)
		answer_query(reply->fec_query);
	if (!reply || !reply->status) {
		free_reply(&reply);
		return;
	}
	free_reply(&latest);
	latest = reply;
	if (!module_present) {
		module_present = true;
		replay_everything();
	}
	if (!hold.due || !is_poorer(reply->status))
		take_effect(NULL);
}

void forwarder_subscribe(void)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;

	module_present = false;
	free_reply(&latest);
	if (effective)
		timer_set(&hold, now_msec() + HOLD_MSEC, take_effect);
	request.sequence = 1;
	request.subscribe = true;
	send_request(&request);
}

bool forwarder_is_present(void)
{
	return module_present;
}

const struct forwarder_status *forwarder_status(void)
{
	return &status;
}

static const Mplsx__ContextLabel *find_context(const Mplsx__Reply *reply, const char *port)
{
	for (size_t i = 0; reply && i < reply->status->n_context_labels; i++)
		if (strmatch(reply->status->context_labels[i]->interface, port))
			return reply->status->context_labels[i];
	return NULL;
}

bool forwarder_has_context(const char *port)
{
	return find_context(latest ?: effective, port) != NULL;
}

mpls_label_t forwarder_context_label(const char *port)
{
	const Mplsx__ContextLabel *context = find_context(effective, port);

	return context ? context->label : 0;
}

void forwarder_finish(void)
{
	free_reply(&latest);
	free_reply(&effective);
	free_reply(&last_answer);
}
