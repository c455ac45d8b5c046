// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/stream.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "frr-plugins/message.h"
#include "zebra-mplsctx/api.h"
#include "zebra-mplsctx/api_items.h"
#include "zebra-mplsctx/api_queries.h"
#include "zebra-mplsctx/claim.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/domain_range.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/linux_mpls.h"
#include "zebra-mplsctx/source_config.h"
#include "zebra-mplsctx/upstream_label.h"

DEFINE_MTYPE_STATIC(MPLSX, CLIENT, "MPLS message client");
DEFINE_HOOK(mplsx_fec_answered, (const Mplsx__FecAnswer *answer), (answer));

/* These keep a reply within one ZAPI message. */
#define MAX_REFUSALS	    64
#define MAX_UPSTREAM_LABELS 1024
#define MAX_CONTEXT_LABELS  128

PREDECL_DLIST(clients);

/* One that has sent a request. */
struct client {
	struct clients_item item;
	struct zserv *zserv;
	bool subscribed;
	/* The status as it was last sent, packed. */
	uint8_t *told;
	size_t told_size;
};

DECLARE_DLIST(clients, struct client, item);

struct reply {
	Mplsx__Reply message;
	Mplsx__Refusal refusals[MAX_REFUSALS];
	Mplsx__Refusal *pointers[MAX_REFUSALS];
	char spaces[MAX_REFUSALS][MPLSX_NAME_SIZE];
	char reasons[MAX_REFUSALS][80];
	uint32_t upstream_labels[MAX_UPSTREAM_LABELS];
};

static struct clients_head clients = INIT_DLIST(clients);
static struct event *status_event;

static struct client *client_find(const struct zserv *zserv)
{
	struct client *client;

	frr_each (clients, &clients, client)
		if (client->zserv == zserv)
			return client;
	return NULL;
}

static void send_reply(struct zserv *zserv, const Mplsx__Reply *reply)
{
	struct stream *out = stream_new(ZEBRA_MAX_PACKET_SIZ);

	if (mplsx_message_put(out, &reply->base) == 0)
		zserv_send_message(zserv, out);
	else
		stream_free(out);
}

bool api_ask(int protocol, Mplsx__FecQuery *query)
{
	Mplsx__Reply reply = MPLSX__REPLY__INIT;
	const struct client *client;

	reply.fec_query = query;
	frr_each (clients_const, &clients, client) {
		if (client->subscribed && client->zserv->proto == protocol) {
			send_reply(client->zserv, &reply);
			return true;
		}
	}
	return false;
}

/* It lasts until the next call. */
static Mplsx__Status *current_status(void)
{
	static Mplsx__ContextLabel labels[MAX_CONTEXT_LABELS], *pointers[MAX_CONTEXT_LABELS];
	static Mplsx__SourceBinding binding;
	static Mplsx__DomainRange reserved = MPLSX__DOMAIN_RANGE__INIT;
	static Mplsx__Status status;
	static bool overflow_logged;
	struct mplsx_label_range range = domain_range();
	const struct ipaddr *address = source_own_address();
	struct lan_member *member;

	mplsx__status__init(&status);
	status.processes_source_labels = source_capability();
	status.forwards = backend_carries;
	status.forwards_labels = backend_carries || linux_has_mpls();
	if (address) {
		mplsx__source_binding__init(&binding);
		binding.label = source_config.label;
		binding.address =
			(ProtobufCBinaryData){ address_size(address), (uint8_t *)&address->ip };
		status.own_binding = &binding;
	}

	if (range.size) {
		reserved.low = range.low;
		reserved.high = range.low + range.size - 1;
		status.domain_range = &reserved;
	}
	status.domain_range_clash = (char *)domain_range_clash();

	status.context_labels = pointers;
	frr_each (lan_members, &lan_members, member) {
		size_t i = status.n_context_labels;

		if (!IS_IPADDR_NONE(&member->address))
			continue;
		if (i == MAX_CONTEXT_LABELS) {
			if (!overflow_logged)
				zlog_warn(
					"Daemons are told the context labels of only %d LANs: not that of %s",
					MAX_CONTEXT_LABELS, member->ifname);
			overflow_logged = true;
			break;
		}
		mplsx__context_label__init(&labels[i]);
		labels[i].interface = member->ifname;
		labels[i].label = backend_carries ? member->label : 0;
		pointers[status.n_context_labels++] = &labels[i];
	}
	return &status;
}

/* Returns whether it is news to the client. */
static bool note_told(struct client *client, const Mplsx__Status *status)
{
	size_t size = mplsx__status__get_packed_size(status);
	uint8_t *packed = XMALLOC(MTYPE_CLIENT, size + 1);
	bool news;

	mplsx__status__pack(status, packed);
	news = !client->told || size != client->told_size ||
	       memcmp(packed, client->told, size) != 0;
	XFREE(MTYPE_CLIENT, client->told);
	client->told = packed;
	client->told_size = size;
	if (status->processes_source_labels)
		source_set_advertised(true);
	return news;
}

static void publish_status(struct event *event)
{
	Mplsx__Reply reply = MPLSX__REPLY__INIT;
	struct client *client;

	reply.status = current_status();
	frr_each (clients, &clients, client)
		if (client->subscribed && note_told(client, reply.status))
			send_reply(client->zserv, &reply);
}

static int schedule_status(void)
{
	event_add_event(zrouter.master, publish_status, NULL, 0, &status_event);
	return 0;
}

/* Returns the refusal to fill in further, or NULL. */
static Mplsx__Refusal *refuse(struct reply *reply, const char *field, size_t index,
			      const char *reason)
{
	size_t i = reply->message.n_refusals;

	if (!reason)
		return NULL;
	reply->message.refused++;
	if (i == MAX_REFUSALS)
		return NULL;
	strlcpy(reply->reasons[i], reason, sizeof(reply->reasons[i]));
	mplsx__refusal__init(&reply->refusals[i]);
	reply->refusals[i].field = (char *)field;
	reply->refusals[i].index = index;
	reply->refusals[i].reason = reply->reasons[i];
	reply->pointers[reply->message.n_refusals++] = &reply->refusals[i];
	return &reply->refusals[i];
}

static void name_label(struct reply *reply, Mplsx__Refusal *refusal, const char *space,
		       uint32_t label)
{
	if (!refusal)
		return;
	refusal->label = label;
	refusal->label_space = reply->spaces[refusal - reply->refusals];
	strlcpy(refusal->label_space, space, sizeof(reply->spaces[0]));
	/* A string that is no UTF-8 would spoil the whole reply. */
	for (char *c = refusal->label_space; *c; c++)
		if (!isascii(*c))
			*c = '?';
}

static void assign_upstream_labels(struct owner owner, const Mplsx__Request *request,
				   struct reply *reply)
{
	reply->message.upstream_labels = reply->upstream_labels;
	reply->message.n_upstream_labels = request->n_upstream_labels;
	for (size_t i = 0; i < request->n_upstream_labels; i++) {
		mpls_label_t label = request->upstream_labels[i]->label;
		const char *problem = NULL;

		if (request->upstream_labels[i]->release) {
			upstream_label_release(label, owner);
			label = 0;
		} else {
			problem = upstream_label_allocate(&label, owner);
		}
		refuse(reply, "upstream_labels", i, problem);
		reply->upstream_labels[i] = problem ? 0 : label;
	}
}

#define HANDLE_EACH(field, handler)                                                                \
	for (size_t i = 0; i < request->n_##field; i++)                                            \
	refuse(reply, #field, i, handler(owner, request->field[i]))

static void handle_request(struct client *client, const Mplsx__Request *request,
			   struct reply *reply)
{
	const Mplsx__LabelQuery *query = request->query;
	struct owner owner = api_owner(client->zserv);

	assign_upstream_labels(owner, request, reply);
	HANDLE_EACH(links, api_link);
	HANDLE_EACH(context_labels, api_context_label);
	HANDLE_EACH(tunnels, api_tunnel);
	HANDLE_EACH(deliveries, api_delivery);
	HANDLE_EACH(routes, api_route);
	HANDLE_EACH(source_bindings, api_binding);
	HANDLE_EACH(fec_capabilities, api_capability);
	HANDLE_EACH(bypasses, api_bypass);
	if (request->domain_range)
		refuse(reply, "domain_range", 0, api_domain_range(owner, request->domain_range));
	for (size_t i = 0; i < request->n_entries; i++) {
		const Mplsx__Entry *entry = request->entries[i];

		name_label(reply, refuse(reply, "entries", i, api_entry(client->zserv, entry)),
			   entry->label_space, entry->label);
	}

	if (query) {
		const char *space = *query->label_space ? query->label_space : NULL;

		name_label(reply, refuse(reply, "query", 0, claim_obstacle(space, query->label)),
			   query->label_space, query->label);
	}
	if (request->counter)
		api_answer_counter(request->counter, &reply->message);
	if (request->route_to.len)
		api_answer_route(request->route_to, client->zserv->proto, &reply->message);
	if (request->fec_answer)
		hook_call(mplsx_fec_answered, request->fec_answer);
	if (request->subscribe) {
		client->subscribed = true;
		reply->message.status = current_status();
		note_told(client, reply->message.status);
	}
}

static int receive(struct zserv *zserv, struct stream *message)
{
	static struct reply reply;
	Mplsx__Request *request;
	struct client *client;

	if (!mplsx_message_is_ours(message))
		return 0;
	client = client_find(zserv);
	if (!client) {
		client = XCALLOC(MTYPE_CLIENT, sizeof(*client));
		client->zserv = zserv;
		clients_add_tail(&clients, client);
	}

	mplsx__reply__init(&reply.message);
	reply.message.refusals = reply.pointers;
	request = (Mplsx__Request *)mplsx_message_get(message, &mplsx__request__descriptor);
	if (!request) {
		reply.message.error = (char *)"the request does not parse";
	} else {
		reply.message.sequence = request->sequence;
		if (request->n_upstream_labels > MAX_UPSTREAM_LABELS)
			reply.message.error = (char *)"a request has at most 1024 upstream labels";
		else
			handle_request(client, request, &reply);
		mplsx__request__free_unpacked(request, NULL);
	}
	send_reply(zserv, &reply.message);
	return 1;
}

static void client_free(struct client *client)
{
	clients_del(&clients, client);
	XFREE(MTYPE_CLIENT, client->told);
	XFREE(MTYPE_CLIENT, client);
}

static int client_closed(struct zserv *zserv)
{
	struct client *client = client_find(zserv);

	if (client) {
		api_withdraw_all(api_owner(zserv));
		client_free(client);
	}
	return 0;
}

void api_start(void)
{
	hook_register(zserv_opaque_message, receive);
	hook_register(zserv_client_close, client_closed);
	hook_register(mplsx_status_changed, schedule_status);
	hook_register(mplsx_links_changed, schedule_status);
}

void api_finish(void)
{
	hook_unregister(zserv_opaque_message, receive);
	hook_unregister(zserv_client_close, client_closed);
	hook_unregister(mplsx_status_changed, schedule_status);
	hook_unregister(mplsx_links_changed, schedule_status);
	event_cancel(&status_event);
	while (clients_count(&clients))
		client_free(clients_first(&clients));
}
