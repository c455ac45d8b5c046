// SPDX-License-Identifier: GPL-2.0-or-later
/* One table for each kind of item drives both directions. */
#include <string.h>

#include "dataplane/dpdk/item.h"

struct field {
	size_t offset, size;
};

/* Releases of clang-format disagree about these. */
/* clang-format off */
#define FIELD_OF(type, member) { offsetof(type, member), sizeof(((type *)0)->member) }
#define FIELD(member)          FIELD_OF(struct item, member)
#define FIELDS(...)            ((const struct field[]){ __VA_ARGS__, {} })
/* clang-format on */

_Static_assert(sizeof(struct mplsx_settings) == 24 && sizeof(struct mplsx_adjacency) == 112 &&
		       sizeof(struct mplsx_entry) == 84 && sizeof(struct mplsx_port) == 20,
	       "a new field of the tables needs one in forwarder.proto, and a line here");

/* In the order of the messages' fields. Those at the end that are not here need code. */
static const struct field *const fields_of[ITEM_KINDS] = {
	/* clang-format off */
	[ITEM_SETTINGS] = FIELDS(
		FIELD(settings.pipe_ttl),
		FIELD(settings.icmp_per_second),
		FIELD(settings.hold_time),
		FIELD(settings.sources.indicator),
		FIELD(settings.sources.extended),
		FIELD(settings.sources.process),
		FIELD(settings.sources.count_transit),
		FIELD(settings.domain_wide.low),
		FIELD(settings.domain_wide.size)),
	[ITEM_SPACE] = FIELDS(FIELD(id), FIELD(name)),
	[ITEM_ADJACENCY] = FIELDS(
		FIELD(id),
		FIELD(adjacency.dst_mac),
		FIELD(adjacency.src_mac),
		FIELD(adjacency.ifindex),
		FIELD(adjacency.mtu),
		FIELD(adjacency.state),
		FIELD(adjacency.flags),
		FIELD(adjacency.mac_label),
		FIELD(adjacency.context_label),
		FIELD(adjacency.key.kind),
		FIELD(adjacency.key.ip_version),
		FIELD(adjacency.key.ifindex),
		FIELD(adjacency.key.ifname),
		FIELD(adjacency.key.gateway),
		FIELD(adjacency.tunnel.encapsulation),
		FIELD(adjacency.tunnel.ip_version),
		FIELD(adjacency.tunnel.ttl),
		FIELD(adjacency.tunnel.ends.source),
		FIELD(adjacency.tunnel.ends.destination),
		FIELD(adjacency.link_bypass),
		FIELD(adjacency.node_bypass)),
	[ITEM_ENTRY] = FIELDS(
		FIELD(key.space),
		FIELD(key.label),
		FIELD(entry.action),
		FIELD(entry.flags),
		FIELD(entry.path_count),
		FIELD(entry.group),
		FIELD(entry.context),
		FIELD(entry.path.adjacency),
		FIELD(entry.path.depth),
		FIELD(entry.path.source_at),
		FIELD(entry.path.flags),
		FIELD(entry.path.labels)),
	[ITEM_MATCH] = FIELDS(
		FIELD(match_key.kind),
		FIELD(match_key.ip_version),
		FIELD(match_key.ends.source),
		FIELD(match_key.ends.destination),
		FIELD(match.target),
		FIELD(match.ifindex),
		FIELD(match.upstream)),
	[ITEM_SOURCE] = FIELDS(FIELD(id)),
	[ITEM_PORT] = FIELDS(
		FIELD(id),
		FIELD(port.space),
		FIELD(port.lan_space),
		FIELD(port.vrf_ifindex),
		FIELD(port.mac),
		FIELD(port.flags)),
	[ITEM_SOURCE_LSP] = FIELDS(
		FIELD(source_lsp.source),
		FIELD(source_lsp.transit),
		FIELD(source_lsp.lsp.space),
		FIELD(source_lsp.lsp.label)),
	[ITEM_DROP] = FIELDS(FIELD(id)),
	[ITEM_ROUTING] = FIELDS(
		FIELD(routing.complete),
		FIELD(routing.ipv4),
		FIELD(routing.ipv6),
		FIELD(routing.routes),
		FIELD(routing.neighbors),
		FIELD(routing.overflowed)),
	[ITEM_ROUTE] = FIELDS(
		FIELD(route.prefix.ip_version),
		FIELD(route.prefix.length),
		FIELD(route.prefix.address),
		FIELD(route.rank),
		FIELD(route.signature),
		FIELD(route.replaces),
		FIELD(route.local),
		FIELD(route.mtu)),
	[ITEM_NEIGHBOR] = FIELDS(
		FIELD(neighbor.ifindex),
		FIELD(neighbor.ip_version),
		FIELD(neighbor.address),
		FIELD(mac)),
	[ITEM_PUNT] = FIELDS(
		FIELD(punt.reason),
		FIELD(punt.bare),
		FIELD(punt.in_ifindex),
		FIELD(punt.vrf_ifindex),
		FIELD(punt.mtu),
		FIELD(punt.resume)),
	[ITEM_DEVICE] = FIELDS(
		FIELD(id),
		FIELD(device.driver),
		FIELD(device.up),
		FIELD(device.received),
		FIELD(device.sent),
		FIELD(device.missed),
		FIELD(device.to_kernel),
		FIELD(device.from_kernel)),
	[ITEM_WORKER] = FIELDS(FIELD(id), FIELD(worker.packets), FIELD(worker.busy_cycles)),
	[ITEM_METER] = FIELDS(FIELD(meter.kind), FIELD(meter.id)),
	[ITEM_OAM_RATE] = FIELDS(FIELD(oam_per_second)),
	/* clang-format on */
};

static const struct field hop_fields[] = {
	FIELD_OF(struct ip_hop, gateway.ifindex), FIELD_OF(struct ip_hop, gateway.ip_version),
	FIELD_OF(struct ip_hop, gateway.address), FIELD_OF(struct ip_hop, imposition),
	FIELD_OF(struct ip_hop, weight),	  {},
};

/* Room for the message of any kind. */
union body {
	ProtobufCMessage base;
	Dpdk__Route route;
	Dpdk__Punt punt;
	uint8_t room[2 * sizeof(Dpdk__Adjacency)];
};

static size_t without_trailing_zeros(const uint8_t *data, size_t size)
{
	while (size && !data[size - 1])
		size--;
	return size;
}

static void encode(ProtobufCMessage *message, const struct field *field, const void *plain)
{
	for (const ProtobufCFieldDescriptor *wire = message->descriptor->fields; field->size;
	     field++, wire++) {
		uint8_t *from = (uint8_t *)plain + field->offset;
		void *to = (char *)message + wire->offset;

		if (wire->type == PROTOBUF_C_TYPE_BYTES) {
			*(ProtobufCBinaryData *)to =
				(ProtobufCBinaryData){ without_trailing_zeros(from, field->size),
						       from };
		} else if (wire->label == PROTOBUF_C_LABEL_REPEATED) {
			*(size_t *)((char *)message + wire->quantifier_offset) =
				(without_trailing_zeros(from, field->size) + 3) / sizeof(uint32_t);
			*(void **)to = from;
		} else if (field->size == sizeof(uint8_t)) {
			*(uint32_t *)to = *from;
		} else if (field->size == sizeof(uint16_t)) {
			*(uint32_t *)to = *(uint16_t *)from;
		} else {
			memcpy(to, from, field->size);
		}
	}
}

static bool copy_if_it_fits(void *to, size_t room, const void *from, size_t size)
{
	if (size && size <= room)
		memcpy(to, from, size);
	return size <= room;
}

static bool decode_field(void *to, size_t size, const ProtobufCMessage *message,
			 const ProtobufCFieldDescriptor *wire)
{
	const void *from = (const char *)message + wire->offset;
	const ProtobufCBinaryData *bytes = from;
	const uint32_t *number = from;

	if (wire->type == PROTOBUF_C_TYPE_BYTES)
		return copy_if_it_fits(to, size, bytes->data, bytes->len);
	if (wire->label == PROTOBUF_C_LABEL_REPEATED) {
		size_t count = *(const size_t *)((const char *)message + wire->quantifier_offset);

		return copy_if_it_fits(to, size, *(void *const *)from, count * sizeof(uint32_t));
	}
	if (size == sizeof(uint8_t))
		return (*(uint8_t *)to = *number) == *number;
	if (size == sizeof(uint16_t))
		return (*(uint16_t *)to = *number) == *number;
	memcpy(to, from, size);
	return true;
}

static bool decode(void *plain, const struct field *field, const ProtobufCMessage *message)
{
	for (const ProtobufCFieldDescriptor *wire = message->descriptor->fields; field->size;
	     field++, wire++)
		if (!decode_field((char *)plain + field->offset, field->size, message, wire))
			return false;
	return true;
}

/* Messages that follow each other read as one, and items are field 4 in Request and Reply. */
bool draft_add(struct draft *draft, const struct item *item)
{
	Dpdk__Hop hops[DPDK_MAX_HOPS], *hop_list[DPDK_MAX_HOPS];
	Dpdk__Item message = DPDK__ITEM__INIT, *list = &message;
	Dpdk__Request carrier = DPDK__REQUEST__INIT;
	union body body;

	protobuf_c_message_init(
		protobuf_c_message_descriptor_get_field(&dpdk__item__descriptor, item->kind)
			->descriptor,
		&body);
	encode(&body.base, fields_of[item->kind], item);
	if (item->kind == ITEM_PUNT)
		body.punt.packet =
			(ProtobufCBinaryData){ item->punt.length, (uint8_t *)item->packet };
	if (item->kind == ITEM_ROUTE) {
		for (size_t i = 0; i < item->hop_count; i++) {
			dpdk__hop__init(hop_list[i] = &hops[i]);
			encode(&hops[i].base, hop_fields, &item->hops[i]);
		}
		body.route.n_hops = item->hop_count;
		body.route.hops = hop_list;
	}

	message.verb = item->verb;
	message.packets = item->counter.packets;
	message.bytes = item->counter.bytes;
	message.what_case = (Dpdk__Item__WhatCase)item->kind;
	/* All kinds share this pointer. */
	message.route = &body.route;
	carrier.n_items = 1;
	carrier.items = &list;
	if (draft->size + dpdk__request__get_packed_size(&carrier) >
	    DPDK_MESSAGE_MAX - DPDK_ENVELOPE_MAX)
		return false;
	draft->size += dpdk__request__pack(&carrier, draft->data + draft->size);
	return true;
}

void draft_finish(struct draft *draft, const ProtobufCMessage *envelope)
{
	draft->size += protobuf_c_message_pack(envelope, draft->data + draft->size);
}

static bool decode_hops(struct item *item, const Dpdk__Route *route, struct ip_hop *hops)
{
	if (route->n_hops > DPDK_MAX_HOPS)
		return false;
	for (size_t i = 0; i < route->n_hops; i++) {
		memset(&hops[i], 0, sizeof(hops[i]));
		if (!decode(&hops[i], hop_fields, &route->hops[i]->base))
			return false;
	}
	item->hops = hops;
	item->hop_count = route->n_hops;
	return true;
}

bool item_decode(struct item *item, const Dpdk__Item *message, struct ip_hop hops[DPDK_MAX_HOPS])
{
	memset(item, 0, sizeof(*item));
	item->kind = (enum item_kind)message->what_case;
	item->verb = message->verb;
	item->counter = (struct mplsx_counter){ message->packets, message->bytes };
	if (item->kind >= ITEM_KINDS || !fields_of[item->kind] || message->verb > ITEM_CLEAR ||
	    !decode(item, fields_of[item->kind], &message->route->base))
		return false;

	if (item->kind == ITEM_ROUTE)
		return decode_hops(item, message->route, hops);
	if (item->kind == ITEM_PUNT) {
		item->packet = message->punt->packet.data;
		item->punt.length = message->punt->packet.len;
		return message->punt->packet.len <= MPLSX_PUNT_MAX;
	}
	return true;
}
