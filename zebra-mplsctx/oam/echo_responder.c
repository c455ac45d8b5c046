// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/api.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/labelled.h"
#include "zebra-mplsctx/oam/echo_responder.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/oam/situation.h"

DEFINE_MTYPE_STATIC(MPLSX, ECHO_REPLY, "MPLS echo reply");

#define MAX_WAITING    256
#define DAEMON_SECONDS 2

PREDECL_DLIST(replies);

/* One that is ready but for the check of its FEC. */
struct reply {
	struct replies_item item;
	uint32_t id;
	struct event *timeout;
	struct verdict verdict;
	struct datagram datagram;
	uint8_t message[];
};

DECLARE_DLIST(replies, struct reply, item);

struct echo_counters echo_counters;

static struct replies_head waiting = INIT_DLIST(waiting);

static void reply_free(struct reply *reply)
{
	event_cancel(&reply->timeout);
	replies_del(&waiting, reply);
	XFREE(MTYPE_ECHO_REPLY, reply);
}

static void reply_send(struct reply *reply)
{
	echo_set_code(reply->message, reply->verdict.code, reply->verdict.subcode);
	if (send_reply_datagram(&reply->datagram))
		echo_counters.replies++;
	else
		echo_counters.not_sent++;
	reply_free(reply);
}

static void give_up(struct event *event)
{
	echo_counters.no_daemon_answer++;
	reply_free(EVENT_ARG(event));
}

static int daemon_answered(const Mplsx__FecAnswer *answer)
{
	struct reply *reply;

	frr_each (replies, &waiting, reply) {
		if (reply->id == answer->id) {
			echo_judge_mapping(&reply->verdict, answer->labels, answer->n_labels);
			reply_send(reply);
			break;
		}
	}
	return 0;
}

static bool ask_daemon(uint32_t id, const struct echo_fec *fec, const struct entry *entry)
{
	Mplsx__FecQuery query = MPLSX__FEC_QUERY__INIT;
	bool is_bgps = fec->kind == FEC_BGP || (fec->kind == FEC_GENERIC && entry &&
						entry->owner.protocol == ZEBRA_ROUTE_BGP);

	query.id = id;
	if (fec->kind == FEC_RSVP) {
		query.endpoint = ntohl(fec->rsvp.endpoint.ipaddr_v4.s_addr);
		query.extended_id = ntohl(fec->rsvp.extended_id.ipaddr_v4.s_addr);
		query.sender = ntohl(fec->rsvp.sender.ipaddr_v4.s_addr);
		query.tunnel_id = fec->rsvp.tunnel_id;
		query.lsp_id = fec->rsvp.lsp_id;
		return api_ask(ZEBRA_ROUTE_RSVP, &query);
	}
	query.prefix = (ProtobufCBinaryData){ prefix_blen(&fec->prefix),
					      (uint8_t *)&fec->prefix.u.prefix };
	query.prefix_length = fec->prefix.prefixlen;
	return api_ask(is_bgps ? ZEBRA_ROUTE_BGP : ZEBRA_ROUTE_LDP, &query);
}

static void check_and_send(struct reply *reply, const struct entry *entry)
{
	static uint32_t last_id;

	reply->id = ++last_id;
	if (reply->verdict.fec && ask_daemon(reply->id, reply->verdict.fec, entry)) {
		event_add_timer(zrouter.master, give_up, reply, DAEMON_SECONDS, &reply->timeout);
		return;
	}
	if (reply->verdict.fec)
		echo_judge_mapping(&reply->verdict, NULL, 0);
	reply_send(reply);
}

/* Section 4.5. NULL if there is no room. */
static struct reply *reply_new(const struct datagram *asked, const struct echo *request,
			       const struct echo *answer)
{
	static uint8_t message[MPLSX_PUNT_MAX];
	struct writer out = { .data = message, .room = sizeof(message) };
	struct reply *reply;

	echo_encode(&out, answer);
	if (out.overrun || replies_count(&waiting) == MAX_WAITING)
		return NULL;
	reply = XCALLOC(MTYPE_ECHO_REPLY, sizeof(*reply) + out.size);
	reply->datagram = (struct datagram){
		.destination = asked->source,
		.source_port = MPLSX_ECHO_PORT,
		.destination_port = asked->source_port,
		.tos = request->reply_tos,
		.router_alert = request->reply_mode == ECHO_BY_UDP_WITH_ALERT,
		.payload = { memcpy(reply->message, message, out.size), out.size },
	};
	replies_add_tail(&waiting, reply);
	return reply;
}

static void start_answer(struct echo *answer, const struct echo *request, enum echo_code problem)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	*answer = (struct echo){
		.type = ECHO_REPLY,
		.reply_mode = request->reply_mode,
		.handle = request->handle,
		.sequence = request->sequence,
		.sent = request->sent,
		.received = echo_time(&now),
		.old_downstreams = request->old_downstreams,
	};
	if (problem == ECHO_NOT_UNDERSTOOD) {
		answer->errored_count = request->errored_count;
		memcpy(answer->errored, request->errored, sizeof(answer->errored));
	} else if (!problem && request->pad.size && request->pad.data[0] == ECHO_PAD_COPY) {
		answer->pad = request->pad;
	}
}

static bool wants_reply(const struct echo *request, const struct labelled *packet)
{
	bool expired = !packet->stack_size || packet->stack[LSE_SIZE - 1] <= 1;

	return (request->reply_mode == ECHO_BY_UDP ||
		request->reply_mode == ECHO_BY_UDP_WITH_ALERT) &&
	       (expired || !(request->flags & ECHO_FLAG_ONLY_IF_EXPIRED));
}

static void answer_request(const struct mplsx_punt *punt, const struct labelled *packet,
			   const struct datagram *datagram, const struct echo *request,
			   enum echo_code problem)
{
	static struct echo answer;
	const struct entry *entry = situation_entry(punt);
	struct verdict verdict = { .code = problem };
	struct situation situation;
	struct reply *reply;

	if (!situation_read(&situation, punt, packet, request)) {
		echo_counters.in_vrf++;
		return;
	}
	start_answer(&answer, request, problem);
	if (!problem)
		verdict = echo_judge(request, &situation);
	answer.has_arrival = verdict.tell_arrival;
	answer.arrival = situation.arrival;
	if (verdict.tell_downstreams && entry)
		situation_tell_downstreams(&answer, entry, request, &situation);

	reply = reply_new(datagram, request, &answer);
	if (!reply) {
		echo_counters.not_sent++;
		return;
	}
	reply->verdict = verdict;
	check_and_send(reply, entry);
}

void echo_respond(const struct mplsx_punt *punt, const uint8_t *data)
{
	static struct echo request;
	struct datagram datagram;
	struct labelled packet;
	enum echo_code problem;

	echo_counters.requests++;
	if (!labelled_parse(&packet, data, punt->length, punt->bare) ||
	    !datagram_decode(&datagram, packet.ip, packet.ip_size) ||
	    datagram.destination_port != MPLSX_ECHO_PORT || !is_repliable(&datagram.source)) {
		echo_counters.unreadable++;
		return;
	}
	problem = echo_decode(&request, datagram.payload);
	if (request.type != ECHO_REQUEST)
		echo_counters.unreadable++;
	else if (!wants_reply(&request, &packet))
		echo_counters.unwanted++;
	else
		answer_request(punt, &packet, &datagram, &request, problem);
}

void echo_responder_start(void)
{
	hook_register(mplsx_fec_answered, daemon_answered);
}

void echo_responder_finish(void)
{
	while (replies_count(&waiting))
		reply_free(replies_first(&waiting));
}
