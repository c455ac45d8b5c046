/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The items of forwarder.proto as plain structs, and their way to and from the wire. */
#ifndef MPLSX_DPDK_ITEM_H
#define MPLSX_DPDK_ITEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dataplane/dpdk/forwarder.pb-c.h"
#include "dataplane/tables.h"

/* A change that the other side must understand needs a new one. */
#define DPDK_PROTOCOL_VERSION 1
/* In FRR's run directory, which is a pathspace's own. */
#define DPDK_SOCKET_NAME "mplsx-dpdk.sock"
#define DPDK_MESSAGE_MAX 65536
/* What a message keeps free for the fields that are not items. */
#define DPDK_ENVELOPE_MAX 128
#define DPDK_MAX_HOPS	  64
/* How many labels one query may name. */
#define DPDK_MAX_RANGE 128

enum item_kind {
	ITEM_SETTINGS = DPDK__ITEM__WHAT_SETTINGS,
	ITEM_SPACE = DPDK__ITEM__WHAT_SPACE,
	ITEM_ADJACENCY = DPDK__ITEM__WHAT_ADJACENCY,
	ITEM_ENTRY = DPDK__ITEM__WHAT_ENTRY,
	ITEM_MATCH = DPDK__ITEM__WHAT_MATCH,
	ITEM_SOURCE = DPDK__ITEM__WHAT_SOURCE,
	ITEM_PORT = DPDK__ITEM__WHAT_PORT,
	ITEM_SOURCE_LSP = DPDK__ITEM__WHAT_SOURCE_LSP,
	ITEM_DROP = DPDK__ITEM__WHAT_DROP,
	ITEM_ROUTING = DPDK__ITEM__WHAT_ROUTING,
	ITEM_ROUTE = DPDK__ITEM__WHAT_ROUTE,
	ITEM_NEIGHBOR = DPDK__ITEM__WHAT_NEIGHBOR,
	ITEM_PUNT = DPDK__ITEM__WHAT_PUNT,
	ITEM_DEVICE = DPDK__ITEM__WHAT_DEVICE,
	ITEM_WORKER = DPDK__ITEM__WHAT_WORKER,
	ITEM_METER = DPDK__ITEM__WHAT_METER,
	ITEM_OAM_RATE = DPDK__ITEM__WHAT_OAM_RATE,
	ITEM_KINDS
};

enum item_verb {
	ITEM_SET,
	ITEM_REMOVE,
	ITEM_CLEAR
};

struct ip_routing {
	uint8_t complete, ipv4, ipv6, overflowed;
	uint32_t routes, neighbors;
};

struct ip_prefix {
	uint8_t address[16];
	uint16_t ip_version;
	uint16_t length;
};

struct ip_neighbor {
	uint8_t address[16];
	uint32_t ifindex;
	uint32_t ip_version;
};

struct ip_hop {
	struct ip_neighbor gateway;
	uint32_t imposition;
	uint32_t weight;
};

struct ip_route {
	struct ip_prefix prefix;
	uint64_t rank;
	uint32_t signature;
	uint32_t mtu;
	uint8_t replaces, local;
};

/* The driver of a VLAN on a tap. Its frames are counted with those of the tap. */
#define DPDK_VLAN_DRIVER "vlan"

struct device_status {
	char driver[32];
	uint8_t up;
	uint64_t received, sent, missed, to_kernel, from_kernel;
};

struct item {
	enum item_kind kind;
	enum item_verb verb;
	struct mplsx_counter counter;
	/* The id, label, ifindex, cause or core of a kind that has no other key. */
	uint32_t id;
	union {
		struct mplsx_settings settings;
		char name[MPLSX_NAME_SIZE];
		struct mplsx_adjacency adjacency;
		struct {
			struct mplsx_key key;
			struct mplsx_entry entry;
		};
		struct {
			struct mplsx_match_key match_key;
			struct mplsx_match match;
		};
		struct mplsx_port port;
		struct mplsx_source_lsp source_lsp;
		struct mplsx_meter_key meter;
		uint32_t oam_per_second;
		struct ip_routing routing;
		struct ip_route route;
		struct {
			struct ip_neighbor neighbor;
			uint8_t mac[MPLSX_MAC_SIZE];
		};
		struct mplsx_punt punt;
		struct device_status device;
		struct {
			uint64_t packets, busy_cycles;
		} worker;
	};
	/* Of a route. */
	const struct ip_hop *hops;
	size_t hop_count;
	/* Of a punt, which has its length. */
	const uint8_t *packet;
};

/* A Request or a Reply in the making. */
struct draft {
	size_t size;
	uint8_t data[DPDK_MESSAGE_MAX];
};

/* Returns false if the draft is too full for it. */
bool draft_add(struct draft *draft, const struct item *item);
/* Add the other fields, from a Request or Reply without items. */
void draft_finish(struct draft *draft, const ProtobufCMessage *envelope);

/*
 * Returns false if it is of no known kind, or a value is too large for its
 * place. The item points into the message, and into hops.
 */
bool item_decode(struct item *item, const Dpdk__Item *message, struct ip_hop hops[DPDK_MAX_HOPS]);

#endif
