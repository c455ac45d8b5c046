// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/zclient.h"

#include "frr-plugins/message.h"
#include "frr-plugins/mplsx.pb-c.h"
#include "frr-plugins/zebra_link.h"

/* zebra finds a daemon's routes and restart state by instance: keep clear of them. */
#define LINK_INSTANCE UINT16_MAX
/* The data plane outlives a restart of zebra, and so does the status. */
#define HOLD_SECONDS 10
/* An update takes at most 26 octets, so two full batches fit in one ZAPI message. */
#define BATCH_SIZE 256
#define BATCH_MSEC 5

struct batch {
	Mplsx__SourceBinding bindings[BATCH_SIZE];
	Mplsx__SourceBinding *binding_pointers[BATCH_SIZE];
	struct in6_addr addresses[BATCH_SIZE];
	size_t binding_count;

	Mplsx__FecCapability fecs[BATCH_SIZE];
	Mplsx__FecCapability *fec_pointers[BATCH_SIZE];
	struct in6_addr prefixes[BATCH_SIZE];
	size_t fec_count;
};

static struct zclient *client;
static const struct zebra_link_callbacks *user;
static struct zebra_status status;
static struct batch batch;
static struct event *flush_timer, *watch_timer;
static bool answered;
static unsigned int silent_seconds;
static uint32_t sequence;
static Mplsx__DomainRange range = MPLSX__DOMAIN_RANGE__INIT;

bool zebra_link_is_up(void)
{
	return client && client->sock >= 0 && answered;
}

const struct zebra_status *zebra_link_status(void)
{
	return &status;
}

static void send_request(Mplsx__Request *request)
{
	/* Sequence 0 marks zebra's own news. */
	request->sequence = ++sequence ?: ++sequence;
	if (mplsx_message_put(client->obuf, &request->base) == 0)
		zclient_send_message(client);
}

static void discard_batch(void)
{
	batch.binding_count = batch.fec_count = 0;
	event_cancel(&flush_timer);
}

static void flush(struct event *event)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;

	request.source_bindings = batch.binding_pointers;
	request.n_source_bindings = batch.binding_count;
	request.fec_capabilities = batch.fec_pointers;
	request.n_fec_capabilities = batch.fec_count;
	send_request(&request);
	discard_batch();
}

void zebra_link_flush(void)
{
	if (batch.binding_count || batch.fec_count)
		flush(NULL);
}

static void flush_soon(void)
{
	if (batch.binding_count == BATCH_SIZE || batch.fec_count == BATCH_SIZE)
		flush(NULL);
	else
		event_add_timer_msec(client->master, flush, NULL, BATCH_MSEC, &flush_timer);
}

static ProtobufCBinaryData keep(struct in6_addr *store, const void *address, size_t size)
{
	return (ProtobufCBinaryData){ .len = size, .data = memcpy(store, address, size) };
}

void zebra_link_send_binding(mpls_label_t label, const struct ipaddr *address, bool withdraw)
{
	size_t i = batch.binding_count;
	Mplsx__SourceBinding *binding = &batch.bindings[i];

	if (!zebra_link_is_up())
		return;
	mplsx__source_binding__init(binding);
	binding->label = label;
	binding->address = keep(&batch.addresses[i], &address->ip,
				IS_IPADDR_V4(address) ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN);
	binding->withdraw = withdraw;
	batch.binding_pointers[batch.binding_count++] = binding;
	flush_soon();
}

void zebra_link_send_fec(const struct prefix *fec, bool capable)
{
	size_t i = batch.fec_count;
	Mplsx__FecCapability *capability = &batch.fecs[i];

	if (!zebra_link_is_up())
		return;
	mplsx__fec_capability__init(capability);
	capability->prefix = keep(&batch.prefixes[i], &fec->u.prefix, prefix_blen(fec));
	capability->prefix_length = fec->prefixlen;
	capability->capable = capable;
	batch.fec_pointers[batch.fec_count++] = capability;
	flush_soon();
}

void zebra_link_set_range(mpls_label_t low, mpls_label_t high)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;

	if (low == range.low && high == range.high)
		return;
	range.low = low;
	range.high = high;
	request.domain_range = &range;
	if (client && client->sock >= 0)
		send_request(&request);
}

void zebra_link_send_bypass(Mplsx__Bypass *bypass)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;

	request.bypasses = &bypass;
	request.n_bypasses = 1;
	if (zebra_link_is_up())
		send_request(&request);
}

static void set_status(const struct zebra_status *next)
{
	if (next->processes_source_labels == status.processes_source_labels &&
	    next->source_label == status.source_label &&
	    ipaddr_cmp(&next->address, &status.address) == 0 &&
	    next->forwards_labels == status.forwards_labels &&
	    next->range_low == status.range_low && next->range_high == status.range_high &&
	    strmatch(next->range_clash, status.range_clash))
		return;
	status = *next;
	user->status_changed();
}

static void read_status(const Mplsx__Status *message)
{
	const Mplsx__SourceBinding *own = message->own_binding;
	struct zebra_status next = { .processes_source_labels = message->processes_source_labels };

	if (own && (own->address.len == IPV4_MAX_BYTELEN || own->address.len == IPV6_MAX_BYTELEN)) {
		next.source_label = own->label;
		next.address.ipa_type =
			own->address.len == IPV4_MAX_BYTELEN ? IPADDR_V4 : IPADDR_V6;
		memcpy(&next.address.ip, own->address.data, own->address.len);
	}
	next.forwards_labels = message->forwards_labels;
	if (message->domain_range) {
		next.range_low = message->domain_range->low;
		next.range_high = message->domain_range->high;
	}
	strlcpy(next.range_clash, message->domain_range_clash, sizeof(next.range_clash));
	set_status(&next);
}

static void answer_query(const Mplsx__FecQuery *query)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;
	Mplsx__FecAnswer answer = MPLSX__FEC_ANSWER__INIT;
	struct prefix fec = { .family = query->prefix.len == IPV4_MAX_BYTELEN ? AF_INET : AF_INET6,
			      .prefixlen = query->prefix_length };
	mpls_label_t labels[MAX_LOCAL_LABELS];

	if (query->prefix.len != (size_t)prefix_blen(&fec))
		return;
	memcpy(&fec.u.prefix, query->prefix.data, query->prefix.len);
	answer.id = query->id;
	answer.labels = labels;
	answer.n_labels = user->local_labels(&fec, labels);
	request.fec_answer = &answer;
	send_request(&request);
}

static int receive(ZAPI_CALLBACK_ARGS)
{
	Mplsx__Reply *reply;

	reply = (Mplsx__Reply *)mplsx_message_get(zclient->ibuf, &mplsx__reply__descriptor);
	if (!reply)
		return 0;

	if (*reply->error)
		zlog_warn("zebra's mplsctx module refused a request: %s", reply->error);
	for (size_t i = 0; i < reply->n_refusals; i++)
		zlog_warn("zebra's mplsctx module refused one of our %s: %s",
			  reply->refusals[i]->field, reply->refusals[i]->reason);

	if (reply->fec_query)
		answer_query(reply->fec_query);
	if (reply->status) {
		if (!answered) {
			answered = true;
			user->replay();
		}
		read_status(reply->status);
	}
	mplsx__reply__free_unpacked(reply, NULL);
	return 0;
}

static void connected(struct zclient *zclient)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;

	answered = false;
	discard_batch();
	request.subscribe = true;
	/* With it, so that no status comes without the range. */
	if (range.low)
		request.domain_range = &range;
	send_request(&request);
}

/* A zclient tells of no disconnection, and a zebra without the module says nothing. */
static void watch(struct event *event)
{
	event_add_timer(client->master, watch, NULL, 1, &watch_timer);
	if (zebra_link_is_up())
		silent_seconds = 0;
	else if (++silent_seconds == HOLD_SECONDS)
		set_status(&(struct zebra_status){});
}

void zebra_link_start(struct event_loop *loop, int protocol,
		      const struct zebra_link_callbacks *callbacks)
{
	static zclient_handler *const handlers[] = { [ZEBRA_OPAQUE_MESSAGE] = receive };

	user = callbacks;
	/* We never block on it, but zebra sends its news only to other clients. */
	client = zclient_new(loop, &zclient_options_sync, handlers, array_size(handlers));
	client->zebra_connected = connected;
	zclient_init(client, protocol, LINK_INSTANCE, NULL);
	event_add_timer(loop, watch, NULL, 1, &watch_timer);
}

void zebra_link_stop(void)
{
	if (!client)
		return;
	event_cancel(&watch_timer);
	discard_batch();
	zclient_stop(client);
	zclient_free(client);
	client = NULL;
	answered = false;
	silent_seconds = 0;
	status = (struct zebra_status){};
}
