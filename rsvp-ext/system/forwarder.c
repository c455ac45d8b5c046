// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/printfrr.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/system/module_link.h"

#define SPACE_NAME_SIZE sizeof("root:255.255.255.255")
#define REQUEST(field, item)                                                                       \
	(&(Mplsx__Request){ PROTOBUF_C_MESSAGE_INIT(&mplsx__request__descriptor), .n_##field = 1,  \
			    .field = (typeof(item)[]){ item } })

static ProtobufCBinaryData octets_of(const in_addr_t *address)
{
	return (ProtobufCBinaryData){ sizeof(*address), (uint8_t *)address };
}

static char *space_name(char name[SPACE_NAME_SIZE], in_addr_t root)
{
	*name = '\0';
	if (root)
		snprintfrr(name, SPACE_NAME_SIZE, "root:%pI4", &root);
	return name;
}

static const char *tell(Mplsx__Request *request)
{
	const Mplsx__Reply *reply = module_call(request);

	if (!reply)
		return NULL;
	if (reply->n_refusals)
		return reply->refusals[0]->reason;
	return *reply->error ? reply->error : NULL;
}

/* They last until the next call. */
static Mplsx__NextHop **branches_of(const struct replication *replication)
{
	static Mplsx__NextHop hops[MAX_COPIES], *pointers[MAX_COPIES];

	for (size_t i = 0; i < replication->count; i++) {
		const struct copy *copy = &replication->copies[i];
		Mplsx__NextHop *hop = pointers[i] = &hops[i];

		mplsx__next_hop__init(hop);
		hop->interface = (char *)copy->port->name;
		hop->out_labels = (uint32_t *)&copy->label;
		hop->n_out_labels = copy->label != MPLS_LABEL_IMPLICIT_NULL;
		hop->upstream_label = copy->upstream_label;
		if (copy->carrier == CARRIER_CONTEXT_LABEL) {
			hop->kind = MPLSX__NEXT_HOP__KIND__LAN;
		} else if (copy->carrier == CARRIER_IP_MULTICAST) {
			hop->kind = MPLSX__NEXT_HOP__KIND__TUNNEL;
			hop->tunnel = (char *)copy->port->tunnel_name;
		} else {
			hop->address = octets_of(&copy->gateway);
		}
	}
	return pointers;
}

const char *forwarder_set_entry(in_addr_t root, mpls_label_t label,
				const struct replication *replication)
{
	char space[SPACE_NAME_SIZE], inner_space[SPACE_NAME_SIZE];
	Mplsx__Replicate action = MPLSX__REPLICATE__INIT;
	Mplsx__Entry entry = MPLSX__ENTRY__INIT;

	entry.label_space = space_name(space, root);
	entry.label = label;
	if (replication) {
		action.branches = branches_of(replication);
		action.n_branches = replication->count;
		action.lookup = replication->deliver;
		action.context = space_name(inner_space, replication->inner_root);
		entry.action_case = MPLSX__ENTRY__ACTION_REPLICATE;
		entry.replicate = &action;
	}
	return tell(REQUEST(entries, &entry));
}

const char *forwarder_set_route(in_addr_t source, in_addr_t group,
				const struct replication *replication)
{
	Mplsx__MulticastRoute route = MPLSX__MULTICAST_ROUTE__INIT;

	route.source = octets_of(&source);
	route.group = octets_of(&group);
	if (replication) {
		route.branches = branches_of(replication);
		route.n_branches = replication->count;
	}
	return tell(REQUEST(routes, &route));
}

static mpls_label_t upstream_label(mpls_label_t label, bool release)
{
	Mplsx__UpstreamLabel wanted = MPLSX__UPSTREAM_LABEL__INIT;
	const Mplsx__Reply *reply;

	wanted.label = label;
	wanted.release = release;
	reply = module_call(REQUEST(upstream_labels, &wanted));
	if (!reply)
		return label;
	return reply->n_upstream_labels ? reply->upstream_labels[0] : 0;
}

mpls_label_t forwarder_take_upstream_label(mpls_label_t label)
{
	return upstream_label(label, false);
}

void forwarder_return_upstream_label(mpls_label_t label)
{
	upstream_label(label, true);
}

void forwarder_ask_context_label(const struct port *port, bool withdraw)
{
	Mplsx__ContextLabel context = MPLSX__CONTEXT_LABEL__INIT;

	context.interface = (char *)port->name;
	context.withdraw = withdraw;
	tell(REQUEST(context_labels, &context));
}

static const char *set_tunnel(const char *name, bool gre, const struct port *port,
			      const struct carrier *carrier, bool withdraw)
{
	Mplsx__Tunnel tunnel = MPLSX__TUNNEL__INIT;

	tunnel.name = (char *)name;
	tunnel.gre = gre;
	tunnel.source = octets_of(&carrier->source);
	tunnel.destination = octets_of(&carrier->group);
	tunnel.interface = (char *)port->name;
	tunnel.upstream_labels = true;
	tunnel.withdraw = withdraw;
	return tell(REQUEST(tunnels, &tunnel));
}

const char *forwarder_set_tunnel(const struct port *port, const struct carrier *carrier,
				 bool withdraw)
{
	return set_tunnel(port->tunnel_name, true, port, carrier, withdraw);
}

const char *forwarder_accept(const struct port *port, const struct carrier *carrier, bool withdraw)
{
	Mplsx__ContextLabel context = MPLSX__CONTEXT_LABEL__INIT;
	char space[SPACE_NAME_SIZE];

	/* The TLV does not say which encapsulation the sender uses. */
	if (carrier->kind == CARRIER_IP_MULTICAST)
		return set_tunnel("", true, port, carrier, withdraw)
			       ?: set_tunnel("", false, port, carrier, withdraw);
	context.interface = (char *)port->name;
	context.neighbor = octets_of(&carrier->source);
	context.label = carrier->context_label;
	context.label_space = space_name(space, carrier->source);
	context.withdraw = withdraw;
	return tell(REQUEST(context_labels, &context));
}

static bool count(struct traffic *sum, Mplsx__CounterQuery *query)
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;
	const Mplsx__Reply *reply;

	request.counter = query;
	reply = forwarder_status()->forwards ? module_call(&request) : NULL;
	if (!reply || !reply->counter)
		return false;
	sum->installed |= reply->counter->installed;
	sum->packets += reply->counter->packets;
	sum->bytes += reply->counter->bytes;
	return true;
}

bool forwarder_count_entry(struct traffic *sum, in_addr_t root, mpls_label_t label)
{
	Mplsx__CounterQuery query = MPLSX__COUNTER_QUERY__INIT;
	Mplsx__Entry entry = MPLSX__ENTRY__INIT;
	char space[SPACE_NAME_SIZE];

	entry.label_space = space_name(space, root);
	entry.label = label;
	query.entry = &entry;
	return count(sum, &query);
}

bool forwarder_count_route(struct traffic *sum, in_addr_t source, in_addr_t group)
{
	Mplsx__MulticastRoute route = MPLSX__MULTICAST_ROUTE__INIT;
	Mplsx__CounterQuery query = MPLSX__COUNTER_QUERY__INIT;

	route.source = octets_of(&source);
	route.group = octets_of(&group);
	query.route = &route;
	return count(sum, &query);
}

bool forwarder_count_imposition(struct traffic *sum, const struct label_hop *hop)
{
	Mplsx__CounterQuery query = MPLSX__COUNTER_QUERY__INIT;
	Mplsx__NextHop next_hop = MPLSX__NEXT_HOP__INIT;

	next_hop.address = octets_of(&hop->gateway);
	next_hop.interface = (char *)ifindex2ifname(hop->ifindex, VRF_DEFAULT);
	next_hop.out_labels = (uint32_t *)&hop->label;
	next_hop.n_out_labels = hop->label != MPLS_LABEL_IMPLICIT_NULL;
	query.imposition = &next_hop;
	return count(sum, &query);
}

int forwarder_route_to(in_addr_t address, struct igp_hop hops[MAX_IGP_HOPS])
{
	Mplsx__Request request = MPLSX__REQUEST__INIT;
	const Mplsx__Reply *reply;
	size_t found;

	request.route_to = octets_of(&address);
	reply = module_call(&request);
	if (!reply)
		return -1;
	found = MIN(reply->n_next_hops, MAX_IGP_HOPS);
	for (size_t i = 0; i < found; i++) {
		const Mplsx__NextHop *hop = reply->next_hops[i];

		hops[i].ifindex = ifname2ifindex(hop->interface, VRF_DEFAULT);
		hops[i].gateway =
			hop->address.len == sizeof(in_addr_t) ? get_address(hop->address.data) : 0;
	}
	return found;
}
