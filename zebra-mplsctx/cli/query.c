// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/zclient.h"

#include "frr-plugins/message.h"
#include "frr-plugins/mplsx.pb-c.h"
#include "zebra-mplsctx/cli/query.h"

#define TIMEOUT_SECONDS 2
/* One connection serves a whole file, and one time-out too. */
#define LINGER_SECONDS 5

static struct event_loop *event_loop;
static struct event *linger;
static struct stream *buffer;
static int zebra = -1;
static bool timed_out;
static uint32_t sequence;

static void disconnect(void)
{
	if (zebra >= 0)
		close(zebra);
	zebra = -1;
}

static void linger_over(struct event *event)
{
	disconnect();
	timed_out = false;
}

static bool send_buffer(void)
{
	ssize_t size = stream_get_endp(buffer);

	return send(zebra, STREAM_DATA(buffer), size, MSG_NOSIGNAL) == size;
}

/* Not by a zclient, whose connect() and reads have no time-out. */
static bool connect_to_zebra(void)
{
	const struct timeval timeout = { .tv_sec = TIMEOUT_SECONDS };

	zebra = socket(zclient_addr.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (zebra < 0 || setsockopt(zebra, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) ||
	    setsockopt(zebra, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) ||
	    connect(zebra, (struct sockaddr *)&zclient_addr, zclient_addr_len))
		return false;

	/* No protocol, instance or session; synchronous, so that zebra sends no news. */
	stream_reset(buffer);
	zclient_create_header(buffer, ZEBRA_HELLO, VRF_DEFAULT);
	stream_putc(buffer, 0);
	stream_putw(buffer, 0);
	stream_putl(buffer, 0);
	stream_putc(buffer, true);
	stream_putw_at(buffer, 0, stream_get_endp(buffer));
	return send_buffer();
}

static Mplsx__Reply *receive_reply(void)
{
	uint16_t size, command;
	uint8_t marker, version;
	vrf_id_t vrf;

	do {
		stream_reset(buffer);
		if (zclient_read_header(buffer, zebra, &size, &marker, &version, &vrf, &command))
			return NULL;
	} while (command != ZEBRA_OPAQUE_MESSAGE || !mplsx_message_is_ours(buffer));

	return (Mplsx__Reply *)mplsx_message_get(buffer, &mplsx__reply__descriptor);
}

/* A failure ends the connection, so no late reply can pass for that of the next request. */
static Mplsx__Reply *exchange(const Mplsx__Request *request)
{
	Mplsx__Reply *reply = NULL;

	errno = 0;
	if ((zebra >= 0 || connect_to_zebra()) && mplsx_message_put(buffer, &request->base) == 0 &&
	    send_buffer())
		reply = receive_reply();
	if (!reply) {
		timed_out = errno == EAGAIN;
		disconnect();
	}
	return reply;
}

enum query_answer query_label(const char *space, mpls_label_t label, char *reason, size_t size)
{
	Mplsx__LabelQuery query = MPLSX__LABEL_QUERY__INIT;
	Mplsx__Request request = MPLSX__REQUEST__INIT;
	bool was_connected = zebra >= 0;
	enum query_answer answer = QUERY_FREE;
	Mplsx__Reply *reply;

	if (timed_out)
		return QUERY_UNANSWERED;

	query.label_space = (char *)(space ? space : "");
	query.label = label;
	request.query = &query;
	request.sequence = ++sequence;

	reply = exchange(&request);
	/* zebra may have restarted since the last line. */
	if (!reply && was_connected && !timed_out)
		reply = exchange(&request);

	event_cancel(&linger);
	event_add_timer(event_loop, linger_over, NULL, LINGER_SECONDS, &linger);
	if (!reply)
		return timed_out ? QUERY_UNANSWERED : QUERY_AWAY;

	if (reply->n_refusals) {
		strlcpy(reason, reply->refusals[0]->reason, size);
		answer = QUERY_TAKEN;
	}
	mplsx__reply__free_unpacked(reply, NULL);
	return answer;
}

void query_start(struct event_loop *loop)
{
	event_loop = loop;
	buffer = stream_new(ZEBRA_HEADER_SIZE + UINT16_MAX);
}

void query_finish(void)
{
	event_cancel(&linger);
	disconnect();
	stream_free(buffer);
}
