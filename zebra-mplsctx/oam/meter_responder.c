// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/random.h>

#include "lib/frrevent.h"
#include "lib/vrf.h"
#include "zebra/zebra_router.h"

#include "dataplane/packet.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/oam/meter_responder.h"
#include "zebra-mplsctx/oam/send.h"

DEFINE_MTYPE_STATIC(MPLSX, QUERIER, "MPLS metered source");

/* The others are for our own peers. */
#define MAX_QUERIERS (MPLSX_MAX_METERS / 2)
/* What is lost in a shorter outage is counted when queries get through again. */
#define IDLE_SECONDS 600

PREDECL_RBTREE_UNIQ(queriers);

/* A source label that has a meter. */
struct querier {
	struct queriers_item item;
	mpls_label_t source;
	struct event *expiry;
};

static int querier_compare(const struct querier *a, const struct querier *b)
{
	return numcmp(a->source, b->source);
}

DECLARE_RBTREE_UNIQ(queriers, struct querier, item, querier_compare);

struct measurement_counters measurement_counters;

static struct queriers_head queriers = INIT_RBTREE_UNIQ(queriers);

const char *meter_make(enum mplsx_meter_kind kind, uint32_t id)
{
	uint64_t start;
	int result;

	if (getrandom(&start, sizeof(start), GRND_INSECURE) != sizeof(start))
		return safe_strerror(errno);
	/* Not 0, which a forwarder reads where there is no meter; nor will it get there. */
	start = start >> 2 | 1ULL << 62;
	result = backend->write_meter(&(struct mplsx_meter_key){ kind, id }, &start);
	return result ? safe_strerror(-result) : NULL;
}

void meter_delete(enum mplsx_meter_kind kind, uint32_t id)
{
	if (backend)
		backend->write_meter(&(struct mplsx_meter_key){ kind, id }, NULL);
}

static void querier_free(struct querier *querier)
{
	event_cancel(&querier->expiry);
	queriers_del(&queriers, querier);
	XFREE(MTYPE_QUERIER, querier);
}

static void expire(struct event *event)
{
	struct querier *querier = EVENT_ARG(event);

	meter_delete(MPLSX_METER_RECEIVED, querier->source);
	querier_free(querier);
}

static enum response_code keep_metering(mpls_label_t source, uint64_t received)
{
	struct querier *querier = queriers_find(&queriers, &(struct querier){ .source = source });
	bool is_ready = querier && received;

	if (!querier) {
		if (queriers_count(&queriers) == MAX_QUERIERS ||
		    meter_make(MPLSX_METER_RECEIVED, source))
			return RESPONSE_NO_RESOURCE;
		querier = XCALLOC(MTYPE_QUERIER, sizeof(*querier));
		querier->source = source;
		queriers_add(&queriers, querier);
	}
	event_cancel(&querier->expiry);
	event_add_timer(zrouter.master, expire, querier, IDLE_SECONDS, &querier->expiry);
	return is_ready ? RESPONSE_SUCCESS : RESPONSE_INITIALIZING;
}

static enum response_code judge(const struct measurement *query, mpls_label_t source,
				uint64_t received)
{
	struct ipaddr router_id = own_router_id();

	if (query->code != QUERY_OUT_OF_BAND)
		return RESPONSE_BAD_CODE;
	if (!IS_IPADDR_NONE(&query->destination) && !is_own_address(&query->destination) &&
	    !ipaddr_is_same(&query->destination, &router_id))
		return RESPONSE_WRONG_DESTINATION;
	if (query->channel == CHANNEL_DELAY)
		return RESPONSE_SUCCESS;
	if (query->flags & MEASUREMENT_ONE_CLASS || query->data_flags & MEASUREMENT_OCTETS)
		return RESPONSE_BAD_FORMAT;
	return keep_metering(source, received);
}

/* Sections 4.2.4 and 4.3.3, out of band. */
static struct measurement response_to(const struct measurement *query, enum response_code code,
				      const struct mplsx_punt *punt)
{
	struct measurement response = {
		.channel = query->channel,
		.flags = MEASUREMENT_RESPONSE | (query->flags & MEASUREMENT_ONE_CLASS),
		.code = code,
		.data_flags = query->data_flags & (MEASUREMENT_64_BITS | MEASUREMENT_OCTETS),
		.query_format = query->query_format,
		.session = query->session,
		.counters = { [2] = query->counters[0], [3] = punt->query.received },
		.source = own_router_id(),
		.has_interval = query->has_interval && query->interval < LEAST_INTERVAL,
		.interval = LEAST_INTERVAL,
		.padding = query->padding,
	};

	if (query->channel == CHANNEL_LOSS) {
		response.times[0] = query->times[0];
	} else {
		response.response_format = response.preferred_format = TIME_PTP;
		response.times[2] = query->times[0];
		response.times[3] = ptp_time(punt->query.time);
	}
	return response;
}

static void respond(const struct measurement *query, enum response_code code,
		    const struct mplsx_punt *punt)
{
	static uint8_t message[MPLSX_PUNT_MAX];
	struct writer out = { .data = message, .room = sizeof(message) };
	struct measurement response = response_to(query, code, punt);
	struct datagram datagram = { .destination = query->return_address,
				     .source_port = query->return_port,
				     .destination_port = query->return_port };

	measurement_encode(&out, &response);
	datagram.payload = (struct reader){ message, out.size, false };
	if (!out.overrun && send_reply_datagram(&datagram))
		measurement_counters.responses++;
	else
		measurement_counters.not_sent++;
	measurement_counters.refused += code >= RESPONSE_FIRST_ERROR;
}

/* Read up to the message. Returns the channel's type, or 0. */
static uint32_t enter_channel(struct reader *in, mpls_label_t *source)
{
	uint32_t above = 0, lse = 0;

	while (!(lse & LSE_BOTTOM) && !in->overrun) {
		above = lse;
		lse = read_number_of(in, LSE_SIZE);
	}
	*source = above >> LSE_LABEL_SHIFT;
	if (lse >> LSE_LABEL_SHIFT != LABEL_CHANNEL)
		return 0;
	/* Its second octet is reserved. */
	return (read_number_of(in, 4) & 0xff00ffff) ^ CHANNEL_HEADER;
}

void meter_respond(const struct mplsx_punt *punt, const uint8_t *packet)
{
	const struct interface *port = interface_by_index((ifindex_t)punt->in_ifindex);
	struct reader in = { packet, punt->length, false };
	struct measurement query;
	enum response_code problem;
	mpls_label_t source;
	uint32_t channel = enter_channel(&in, &source);

	measurement_counters.queries++;
	if (!port || port->vrf->vrf_id != VRF_DEFAULT) {
		measurement_counters.in_vrf++;
		return;
	}
	if (channel != CHANNEL_LOSS && channel != CHANNEL_DELAY &&
	    channel != CHANNEL_LOSS_AND_DELAY) {
		measurement_counters.unreadable++;
		return;
	}
	problem = measurement_decode(&query, channel, in);
	if (query.flags & MEASUREMENT_RESPONSE || (problem && !query.return_port))
		measurement_counters.unreadable++;
	else if (query.code == QUERY_NO_RESPONSE || !query.return_port ||
		 !is_repliable(&query.return_address))
		measurement_counters.no_way_back++;
	else
		respond(&query, problem ?: judge(&query, source, punt->query.received), punt);
}

void meter_responder_forget(void)
{
	while (queriers_count(&queriers))
		querier_free(queriers_first(&queriers));
}
