// SPDX-License-Identifier: GPL-2.0-or-later
/* These definitions keep the linker from taking those of rsvp-ext/system/. */
#include <zebra.h>

#include "lib/darr.h"

#include "fuzz/daemon.h"
#include "fuzz/fuzz.h"
#include "fuzz/rsvp_world.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/system/labels.h"
#include "rsvp-ext/system/module_link.h"
#include "rsvp-ext/system/socket.h"
#include "rsvp-ext/wire/decode.h"

static msec_t clock_now = 1000000;

static int read_clock(struct timespec *time)
{
	*time = (struct timespec){ clock_now / 1000, clock_now % 1000 * 1000000 };
	return 0;
}

/* The real timers, on our clock and woken by world_run() alone. */
#include "rsvp-ext/daemon.h"
#define clock_gettime(clock, time) read_clock(time)
#undef event_add_timer_msec
#define event_add_timer_msec(loop, handler, arg, delay, event) ((void)(delay))
#include "rsvp-ext/system/timer.c"

#define FIRST_LABEL   100
#define LABELS	      4096
#define CONTEXT_LABEL 17

struct world world;
struct zclient *zapi_client, *zapi_waiting_client;

static bool label_is_held[LABELS], label_is_installed[LABELS];
static struct prefix *unanswered;

/* Whatever it was sent, rsvpd sends nothing that it would not take itself. */
void socket_send(const struct envelope *envelope, struct span message)
{
	static struct rsvp_message decoded;
	enum decode_result result = message_decode(&decoded, message, &settings.code_points);

	/* An error about an object that we do not know repeats objects of its message. */
	if (message.size && message.data[1] != MSG_PATH_ERR && message.data[1] != MSG_RESV_ERR)
		REQUIRE(result == DECODE_OK);
}

void socket_open(void (*receive)(const struct envelope *envelope, struct span message))
{
}

void socket_close(void)
{
}

void socket_intercept(bool enable)
{
}

void socket_drain(void)
{
}

static bool *state_of(bool *states, mpls_label_t label)
{
	REQUIRE(label - FIRST_LABEL < LABELS);
	return &states[label - FIRST_LABEL];
}

mpls_label_t label_take(void)
{
	bool *spare = memchr(label_is_held, false, LABELS);

	if (!spare || world.out_of_labels)
		return MPLS_INVALID_LABEL;
	*spare = true;
	world.labels_held++;
	return FIRST_LABEL + (spare - label_is_held);
}

void label_return(mpls_label_t label)
{
	if (!IS_MPLS_UNRESERVED_LABEL(label))
		return;
	REQUIRE(*state_of(label_is_held, label));
	*state_of(label_is_held, label) = false;
	world.labels_held--;
}

void labels_finish(void)
{
}

void zapi_set_lsp(mpls_label_t label, const struct label_hop *hop, bool replace)
{
	REQUIRE(*state_of(label_is_held, label) && hop->label <= MPLS_LABEL_MAX);
	world.lsps_installed += !*state_of(label_is_installed, label);
	*state_of(label_is_installed, label) = true;
}

void zapi_remove_lsp(mpls_label_t label)
{
	world.lsps_installed -= *state_of(label_is_installed, label);
	*state_of(label_is_installed, label) = false;
}

void zapi_set_route(const struct prefix *prefix, const struct label_hop *hops, size_t count,
		    bool source_label_capable)
{
	for (size_t i = 0; i < count; i++)
		REQUIRE(hops[i].label <= MPLS_LABEL_MAX);
}

in_addr_t zapi_router_id(void)
{
	return inet_addr("10.255.0.1");
}

void zapi_start(const struct zapi_handlers *zapi_handlers)
{
}

void zapi_finish(void)
{
}

enum zclient_send_status zclient_send_rnh(struct zclient *zclient, int command,
					  const struct prefix *p, safi_t safi, bool connected,
					  bool resolve_via_default, vrf_id_t vrf_id)
{
	if (command == ZEBRA_NEXTHOP_REGISTER)
		darr_push(unanswered, *p);
	return ZCLIENT_SEND_SUCCESS;
}

static void answer_routes(void)
{
	static struct zapi_route route = { .type = ZEBRA_ROUTE_STATIC };

	while (darr_len(unanswered)) {
		struct prefix host = darr_pop(unanswered);
		uint8_t port = host.u.val[1];

		route.nexthop_num = host.u.val[0] == 10 && port >= 1 && port <= WORLD_PORTS;
		route.nexthops[0].type = NEXTHOP_TYPE_IPV4_IFINDEX;
		route.nexthops[0].ifindex = port;
		route.nexthops[0].gate.ipv4.s_addr = htonl(0x0a000002 | port << 8);
		igp_update(NULL, &host, &route);
	}
}

const Mplsx__Reply *module_call(Mplsx__Request *request)
{
	static Mplsx__Reply reply;
	static uint32_t label;

	mplsx__reply__init(&reply);
	REQUIRE(protobuf_c_message_check(&request->base));
	if (request->n_upstream_labels && request->upstream_labels[0]->release) {
		REQUIRE(world.upstream_labels_held-- > 0);
	} else if (world.refusing) {
		reply.error = (char *)"refused";
	} else if (request->n_upstream_labels) {
		label = request->upstream_labels[0]->label
				?: FIRST_LABEL + world.upstream_labels_held++;
		reply.upstream_labels = &label;
		reply.n_upstream_labels = 1;
	}
	return &reply;
}

const struct forwarder_status *forwarder_status(void)
{
	static const struct forwarder_status status = { true, true };

	return &status;
}

bool forwarder_is_present(void)
{
	return true;
}

bool forwarder_has_context(const char *port)
{
	return true;
}

mpls_label_t forwarder_context_label(const char *port)
{
	return CONTEXT_LABEL;
}

void forwarder_subscribe(void)
{
}

void forwarder_read_status(struct stream *message)
{
}

void forwarder_finish(void)
{
}

void world_start(void)
{
	for (int index = 1; index <= WORLD_PORTS; index++) {
		struct prefix address = { AF_INET, 24,
					  .u.prefix4 = { htonl(0x0a000001 | index << 8) } };
		struct interface *ifp = if_get_by_name((char[]){ 'e', 't', 'h', '0' + index, 0 },
						       VRF_DEFAULT, VRF_DEFAULT_NAME);

		if_set_index(ifp, index);
		ifp->flags = IFF_UP | IFF_RUNNING;
		ifp->mtu = 1500;
		connected_add_by_prefix(ifp, &address, NULL);
	}
}

void world_run(msec_t duration)
{
	msec_t end = clock_now + duration;

	for (;;) {
		const struct timer *next;

		do {
			answer_routes();
			daemon_settle();
		} while (darr_len(unanswered));
		next = timers_first(&timers);
		if (!next || next->due > end)
			break;
		clock_now = MAX(clock_now, next->due);
		run(NULL);
	}
	clock_now = end;
}
