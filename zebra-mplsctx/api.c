// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/stream.h"
#include "zebra/zserv.h"

#include "frr-plugins/message.h"
#include "frr-plugins/mplsx.pb-c.h"
#include "frr-plugins/names.h"
#include "zebra-mplsctx/api.h"
#include "zebra-mplsctx/claim.h"
#include "zebra-mplsctx/reservation.h"

#define MAX_REFUSALS 64

struct reply {
	Mplsx__Reply message;
	Mplsx__Refusal refusals[MAX_REFUSALS];
	Mplsx__Refusal *pointers[MAX_REFUSALS];
	char spaces[MAX_REFUSALS][MPLSX_NAME_SIZE];
	char reasons[MAX_REFUSALS][128];
};

static struct owner owner_of(const struct zserv *client)
{
	return (struct owner){ .kind = OWNER_CLIENT,
			       .protocol = client->proto,
			       .id = client->sock };
}

static void refuse(struct reply *reply, const char *space, uint32_t label, const char *reason)
{
	size_t i = reply->message.n_refusals;

	reply->message.refused++;
	if (i == MAX_REFUSALS)
		return;
	strlcpy(reply->spaces[i], space, sizeof(reply->spaces[i]));
	strlcpy(reply->reasons[i], reason, sizeof(reply->reasons[i]));
	mplsx__refusal__init(&reply->refusals[i]);
	reply->refusals[i].label_space = reply->spaces[i];
	reply->refusals[i].label = label;
	reply->refusals[i].reason = reply->reasons[i];
	reply->pointers[i] = &reply->refusals[i];
	reply->message.n_refusals++;
}

static const char *read_hop(struct hop_spec *hop, const Mplsx__NextHop *message)
{
	*hop = (struct hop_spec){ .ifname = *message->interface ? message->interface : NULL };
	if (message->address.len == sizeof(struct in_addr))
		hop->gateway.ipa_type = IPADDR_V4;
	else if (message->address.len == sizeof(struct in6_addr))
		hop->gateway.ipa_type = IPADDR_V6;
	else
		return "an address has 4 or 16 octets";
	memcpy(&hop->gateway.ip, message->address.data, message->address.len);

	if (strlen(message->interface) >= IFNAMSIZ)
		return "no interface has so long a name";
	if (message->n_out_labels > MPLSX_MAX_PUSH)
		return "it pushes more than 16 labels";
	for (size_t i = 0; i < message->n_out_labels; i++) {
		mpls_label_t label = message->out_labels[i];

		if (label < MPLS_LABEL_UNRESERVED_MIN && label != MPLS_LABEL_IPV4_EXPLICIT_NULL &&
		    label != MPLS_LABEL_IPV6_EXPLICIT_NULL)
			return "an out-label is reserved";
		hop->labels[hop->depth++] = label;
	}
	return mplsx_next_hop_problem(&hop->gateway, hop->ifname);
}

static const char *read_spec(struct entry_spec *spec, const Mplsx__Entry *message)
{
	static struct hop_spec hops[MPLSX_MAX_PATHS];

	if (message->action_case == MPLSX__ENTRY__ACTION_LOOKUP) {
		spec->action = MPLSX_ACTION_LOOKUP;
		spec->vrf = *message->lookup->vrf ? message->lookup->vrf : NULL;
		return NULL;
	}
	if (message->action_case == MPLSX__ENTRY__ACTION_CONTEXT) {
		spec->action = MPLSX_ACTION_CONTEXT;
		spec->space = message->context;
		return mplsx_space_name_problem(message->context);
	}

	spec->action = MPLSX_ACTION_FORWARD;
	spec->hops = hops;
	if (message->forward->n_next_hops > MPLSX_MAX_PATHS)
		return "an entry has 1 to 256 next hops";
	for (size_t i = 0; i < message->forward->n_next_hops; i++) {
		const char *problem =
			read_hop(&hops[spec->hop_count++], message->forward->next_hops[i]);

		if (problem)
			return problem;
	}
	return NULL;
}

static const char *set_entry(const struct zserv *client, struct space *space,
			     const Mplsx__Entry *message)
{
	struct entry_spec spec = {};
	const char *problem;

	if (!IS_MPLS_UNRESERVED_LABEL(message->label))
		return "the label is reserved or out of range";
	if (space == &platform_space && !reservation_held_by(client, message->label))
		return "the label manager has not given the label to this daemon";
	problem = read_spec(&spec, message)
			  ?: entry_set(space, message->label, owner_of(client), &spec);
	if (problem)
		return problem;

	/* Told of a refusal, the daemon must be able to count on the label being unused. */
	problem = entry_find(space, message->label)->error;
	if (problem)
		entry_unset(space, message->label, owner_of(client));
	return problem;
}

static const char *handle_entry(const struct zserv *client, const Mplsx__Entry *message)
{
	const char *name = message->label_space;
	const char *problem = *name ? mplsx_space_name_problem(name) : NULL;
	struct space *space;

	if (problem)
		return problem;
	space = *name ? space_get(name) : space_hold(&platform_space);
	if (!space)
		return "there are too many label spaces";
	if (message->action_case == MPLSX__ENTRY__ACTION__NOT_SET)
		entry_unset(space, message->label, owner_of(client));
	else
		problem = set_entry(client, space, message);
	space_put(space);
	return problem;
}

static void handle_request(const struct zserv *client, const Mplsx__Request *request,
			   struct reply *reply)
{
	const Mplsx__LabelQuery *query = request->query;
	const char *problem;

	reply->message.sequence = request->sequence;
	for (size_t i = 0; i < request->n_entries; i++) {
		const Mplsx__Entry *entry = request->entries[i];

		problem = handle_entry(client, entry);
		if (problem)
			refuse(reply, entry->label_space, entry->label, problem);
	}
	if (query) {
		problem = claim_obstacle(*query->label_space ? query->label_space : NULL,
					 query->label);
		if (problem)
			refuse(reply, query->label_space, query->label, problem);
	}
}

static int receive(struct zserv *client, struct stream *message)
{
	static struct reply reply;
	Mplsx__Request *request;
	struct stream *out;

	if (!mplsx_message_is_ours(message))
		return 0;

	mplsx__reply__init(&reply.message);
	reply.message.refusals = reply.pointers;
	request = (Mplsx__Request *)mplsx_message_get(message, &mplsx__request__descriptor);
	if (request) {
		handle_request(client, request, &reply);
		mplsx__request__free_unpacked(request, NULL);
	} else {
		reply.message.error = (char *)"the request does not parse";
	}

	out = stream_new(ZEBRA_MAX_PACKET_SIZ);
	if (mplsx_message_put(out, &reply.message.base) == 0)
		zserv_send_message(client, out);
	else
		stream_free(out);
	return 1;
}

static int client_closed(struct zserv *client)
{
	entries_free_owned(owner_of(client));
	return 0;
}

void api_start(void)
{
	hook_register(zserv_opaque_message, receive);
	hook_register(zserv_client_close, client_closed);
}

void api_finish(void)
{
	hook_unregister(zserv_opaque_message, receive);
	hook_unregister(zserv_client_close, client_closed);
}
