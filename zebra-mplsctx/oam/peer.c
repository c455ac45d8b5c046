// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/monotime.h"
#include "lib/network.h"
#include "zebra/zebra_router.h"

#include "dataplane/packet.h"
#include "oam/inbox.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/oam/meter_responder.h"
#include "zebra-mplsctx/oam/peer.h"
#include "zebra-mplsctx/oam/peer_route.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/oam/survey.h"

DEFINE_MTYPE_STATIC(MPLSX, PEER, "MPLS measurement peer");

#define LETTERS_PER_TURN   64
#define SILENT_QUERIES	   3
#define LEAST_SILENCE_MSEC 1000U
/* Until a query can be sent. */
#define RETRY_MSEC 200U
/* An error ends a session; this long after, the next starts. */
#define REFUSED_MSEC 5000

struct peers_head peers = INIT_RBTREE_UNIQ(peers);

static struct inbox inbox = { .fd = -1 };
static struct event *reader;

int peer_compare(const struct peer *a, const struct peer *b)
{
	return ipaddr_cmp(&a->address, &b->address);
}

const char *peer_state_name(const struct peer *peer)
{
	static const char *const names[] = {
		[PEER_STARTING] = "starting", [PEER_UP] = "up",
		[PEER_NO_PATH] = "noPath",    [PEER_NO_SOURCE_LABEL] = "noSourceLabel",
		[PEER_NO_REPLY] = "noReply",  [PEER_REFUSED] = "refused",
	};

	return names[peer->state];
}

static void set_state(struct peer *peer, enum peer_state state, const char *reason)
{
	if (reason && state != peer->state && (peer->state == PEER_UP || state == PEER_REFUSED))
		zlog_warn("Loss measurement to %pIA has stopped: %s", &peer->address, reason);
	peer->state = state;
	peer->reason = reason;
}

static bool give_way_back(struct measurement *query, const struct ipaddr *towards)
{
	bool prefers_ip6 = IS_IPADDR_V6(towards);

	query->return_port = inbox.port;
	return inbox.fd >= 0 &&
	       (own_address(prefers_ip6 ? AF_INET6 : AF_INET, &query->return_address) ||
		own_address(prefers_ip6 ? AF_INET : AF_INET6, &query->return_address));
}

static void send_query(struct event *event);

static void query_in(struct peer *peer, uint32_t milliseconds)
{
	event_cancel(&peer->timer);
	event_add_timer_msec(zrouter.master, send_query, peer, milliseconds, &peer->timer);
}

static void send_query(struct event *event)
{
	struct peer *peer = EVENT_ARG(event);
	struct measurement query = {
		.channel = CHANNEL_LOSS_AND_DELAY,
		.code = QUERY_OUT_OF_BAND,
		.data_flags = MEASUREMENT_64_BITS,
		.query_format = TIME_PTP,
		.session = peer->session,
		.counters[0] = peer->unmetered,
		.destination = peer->address,
	};
	int64_t patience = MAX(SILENT_QUERIES * peer->interval, LEAST_SILENCE_MSEC) * 1000LL;
	struct hop_spec hop;
	const char *problem = peer_route(&peer->address, &hop);
	enum peer_state state = problem && hop.ifindex ? PEER_NO_SOURCE_LABEL : PEER_NO_PATH;

	if (!problem)
		problem = give_way_back(&query, &peer->address)
				  ? send_query_by(&hop, &query, peer->egress)
				  : "there is no address for responses";
	query_in(peer, problem ? MIN(peer->interval, RETRY_MSEC) : peer->interval);
	if (problem) {
		set_state(peer, state, problem);
		peer->heard_at = survey_clock();
		return;
	}
	peer->queries++;
	if (survey_clock() - peer->heard_at > patience)
		set_state(peer, PEER_NO_REPLY, "its queries get no response");
	else if (peer->state == PEER_NO_PATH || peer->state == PEER_NO_SOURCE_LABEL)
		set_state(peer, PEER_STARTING, NULL);
}

/* Leave out what has not been booked, and the responses that are under way. */
static void drop_base(struct peer *peer)
{
	peer->gaps += peer->ledger.has_base;
	peer->ledger.has_base = false;
	if (peer->is_surveyed)
		peer->doubt = DOUBT_NONE;
	peer->session = (uint32_t)frr_weak_random() << 1 & MEASUREMENT_SESSION_MASK;
	query_in(peer, 0);
}

static bool is_shared(const struct peer *peer, uint32_t egress)
{
	const struct peer *other;

	frr_each (peers_const, &peers, other)
		if (other != peer && other->egress == egress)
			return true;
	return false;
}

static void forget_egress(struct peer *peer)
{
	if (peer->egress && !is_shared(peer, peer->egress))
		meter_delete(MPLSX_METER_SENT, peer->egress);
	peer->egress = 0;
	peer->is_surveyed = false;
	peer->doubt = DOUBT_NONE;
	drop_base(peer);
}

static void refuse(struct peer *peer, const char *reason)
{
	forget_egress(peer);
	set_state(peer, PEER_REFUSED, reason);
	peer->heard_at = survey_clock() + REFUSED_MSEC * 1000LL;
	query_in(peer, REFUSED_MSEC);
}

static void doubt(struct peer *peer, struct tally reading)
{
	if (peer->doubt == DOUBT_IN_SURVEY)
		return;
	peer->doubt = DOUBT_WAITS;
	peer->doubted = reading;
	survey_request();
}

static void meet(struct peer *peer, uint32_t egress)
{
	const char *problem = NULL;

	forget_egress(peer);
	if (!is_shared(peer, egress))
		problem = meter_make(MPLSX_METER_SENT, egress);
	if (problem) {
		refuse(peer, "the back end has no room for its meter");
		return;
	}
	peer->egress = egress;
	set_state(peer, PEER_STARTING, NULL);
	doubt(peer, (struct tally){});
}

static void book(struct peer *peer, struct tally reading)
{
	/* The surplus may be a new stack's, which survey_found() must then not add again. */
	if (ledger_book(&peer->ledger, reading, monotime(NULL)))
		drop_base(peer);
}

static void take_reading(struct peer *peer, struct tally reading)
{
	struct ledger *ledger = &peer->ledger;
	enum reading kind = ledger->has_base ? ledger_compare(ledger, reading) : READING_UNRELATED;

	set_state(peer, PEER_UP, NULL);
	if (kind == READING_UNBALANCED) {
		doubt(peer, reading);
	} else if (kind == READING_BALANCED) {
		peer->doubt = DOUBT_NONE;
		book(peer, reading);
	} else if (kind == READING_UNRELATED) {
		peer->doubt = DOUBT_NONE;
		peer->gaps += ledger->has_base;
		peer->based_at = survey_clock();
		ledger->has_base = true;
		ledger->base = reading;
	}
}

static void take_times(struct peer *peer, const struct measurement *response,
		       const struct timespec *arrived)
{
	struct timespec utc, tai;
	uint64_t now;

	clock_gettime(CLOCK_REALTIME, &utc);
	clock_gettime(CLOCK_TAI, &tai);
	/* The two differ by whole seconds. */
	now = (arrived->tv_sec + tai.tv_sec - utc.tv_sec - (tai.tv_nsec < utc.tv_nsec)) *
		      NANOSECONDS +
	      arrived->tv_nsec;
	delays_add(&peer->round_trip, ptp_nanoseconds_between(response->times[2], ptp_time(now)));
	if (response->response_format == TIME_PTP)
		delays_add(&peer->one_way,
			   ptp_nanoseconds_between(response->times[2], response->times[3]));
}

static const char *objection(const struct measurement *response)
{
	if (response->code == RESPONSE_WRONG_DESTINATION)
		return "its LSP ends at a router that does not have the address";
	if (response->code == RESPONSE_NO_RESOURCE)
		return "it has no room for another meter";
	if (response->code >= RESPONSE_FIRST_ERROR)
		return "it responds with an error";
	if (!IS_IPADDR_V4(&response->source) || ipaddr_is_zero(&response->source))
		return "it tells no router id";
	return response->data_flags & MEASUREMENT_64_BITS ? NULL : "its counters have 32 bits";
}

static void take_response(struct peer *peer, const struct measurement *response,
			  const struct timespec *arrived)
{
	uint32_t egress = ntohl(response->source.ipaddr_v4.s_addr);
	const char *problem = objection(response);

	peer->responses++;
	peer->heard_at = survey_clock();
	if (problem) {
		refuse(peer, problem);
	} else if (egress != peer->egress) {
		meet(peer, egress);
	} else if (response->code != RESPONSE_SUCCESS) {
		/* Its meter is new, and the sooner we have a base the less is left out. */
		if (peer->ledger.has_base)
			drop_base(peer);
	} else if (peer->is_surveyed) {
		take_times(peer, response, arrived);
		take_reading(peer, (struct tally){ response->counters[2], response->counters[3] });
	}
}

static void read_inbox(struct event *event)
{
	struct measurement response;
	struct letter letter;
	struct peer *peer;

	event_add_read(zrouter.master, read_inbox, NULL, inbox.fd, &reader);
	for (int i = 0; i < LETTERS_PER_TURN && inbox_take(&inbox, &letter); i++) {
		if (!backend_carries || survey_take(letter.payload) ||
		    measurement_decode(&response, CHANNEL_LOSS_AND_DELAY, letter.payload) ||
		    !(response.flags & MEASUREMENT_RESPONSE))
			continue;
		frr_each (peers, &peers, peer)
			if (peer->session == response.session)
				take_response(peer, &response, &letter.arrived);
	}
}

static void survey_began(void)
{
	struct peer *peer;

	frr_each (peers, &peers, peer)
		if (peer->doubt == DOUBT_WAITS)
			peer->doubt = DOUBT_IN_SURVEY;
}

static void survey_found(const struct finding *finding)
{
	struct peer *peer;

	frr_each (peers, &peers, peer) {
		if (!peer->is_surveyed ||
		    (peer->egress != finding->is && peer->egress != finding->was))
			continue;
		if (peer->ledger.has_base && finding->since > peer->based_at)
			peer->unmetered += finding->packets;
		else
			drop_base(peer);
	}
}

static void survey_ended(void)
{
	bool another = false;
	struct peer *peer;

	frr_each (peers, &peers, peer) {
		another |= peer->doubt == DOUBT_WAITS;
		if (peer->doubt != DOUBT_IN_SURVEY)
			continue;
		peer->doubt = DOUBT_NONE;
		if (peer->is_surveyed)
			book(peer, peer->doubted);
		else
			drop_base(peer);
		peer->is_surveyed = true;
	}
	if (another)
		survey_request();
}

static void open_inbox(void)
{
	static const struct survey_user user = { give_way_back, survey_began, survey_found,
						 survey_ended };

	survey_use(&user);
	if (inbox.fd < 0)
		inbox = inbox_open();
	if (inbox.fd < 0)
		zlog_err("Loss measurement cannot open its socket: %s", safe_strerror(errno));
	else
		event_add_read(zrouter.master, read_inbox, NULL, inbox.fd, &reader);
}

static void peer_free(struct peer *peer)
{
	forget_egress(peer);
	event_cancel(&peer->timer);
	peers_del(&peers, peer);
	XFREE(MTYPE_PEER, peer);
	if (peers_count(&peers))
		return;
	survey_use(NULL);
	event_cancel(&reader);
	if (inbox.fd >= 0)
		close(inbox.fd);
	inbox.fd = -1;
}

void peer_configure(const struct ipaddr *address, uint32_t interval)
{
	struct peer *peer = peers_find(&peers, &(struct peer){ .address = *address });

	if (!interval) {
		if (peer)
			peer_free(peer);
		return;
	}
	if (!peer) {
		if (!peers_count(&peers))
			open_inbox();
		peer = XCALLOC(MTYPE_PEER, sizeof(*peer));
		peer->address = *address;
		peers_add(&peers, peer);
		drop_base(peer);
	}
	peer->interval = interval;
	peer->heard_at = survey_clock();
	query_in(peer, 0);
}

void peer_clear(struct peer *peer)
{
	drop_base(peer);
	peer->ledger = (struct ledger){};
	peer->round_trip = peer->one_way = (struct delays){};
	peer->queries = peer->responses = peer->gaps = 0;
}

void peers_start_over(void)
{
	struct peer *peer;

	if (peers_count(&peers))
		open_inbox();
	frr_each (peers, &peers, peer) {
		forget_egress(peer);
		set_state(peer, PEER_STARTING, NULL);
	}
}

void peers_finish(void)
{
	while (peers_count(&peers))
		peer_free(peers_first(&peers));
}
