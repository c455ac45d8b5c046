/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The forwarding tables: zebra writes them, a forwarder reads them.
 *
 * They outlive zebra and its upgrades. A change to a layout or to the meaning
 * of a value needs a new MPLSX_FORMAT_VERSION and a migration from the old.
 * A new table does not, if it may start empty.
 */
#ifndef MPLSX_TABLES_H
#define MPLSX_TABLES_H

#include <linux/types.h>

#define MPLSX_FORMAT_VERSION 1

#define MPLSX_MAX_PUSH	      16
#define MPLSX_MAX_LOOKUPS     16
#define MPLSX_MAX_PATHS	      256
#define MPLSX_MAX_ADJACENCIES 16384
#define MPLSX_MAX_SPACES      65536
#define MPLSX_MAX_MATCHES     65536
#define MPLSX_MAX_SOURCES     65536
#define MPLSX_MAX_SOURCE_LSPS 262144
#define MPLSX_MAX_PORTS	      8192
#define MPLSX_MAX_METERS      8192
#define MPLSX_DEFAULT_SLOTS   (1U << 20)
#define MPLSX_NAME_SIZE	      64
#define MPLSX_IFNAME_SIZE     16
#define MPLSX_MAC_SIZE	      6

/*
 * One table holds every label space, so memory follows the entries. Named
 * spaces have the ids between the first two of these.
 */
#define MPLSX_SPACE_PLATFORM 0
/* Stacks that routes push. The key's label is the id that the route carries. */
#define MPLSX_SPACE_IMPOSITION MPLSX_MAX_SPACES
/* The branches for a group of IP multicast. The key's label is an id from a match. */
#define MPLSX_SPACE_MULTICAST (MPLSX_MAX_SPACES + 1)
/* The one path of each bypass. The key's label is an id from an adjacency. */
#define MPLSX_SPACE_BYPASS (MPLSX_MAX_SPACES + 2)
/* From here on, the paths of one entry that has several. The key's label counts them. */
#define MPLSX_SPACE_FIRST_GROUP 0x80000000U

struct mplsx_key {
	__u32 space;
	__u32 label;
};

enum mplsx_action {
	/* Replace the label by path's stack; with several paths, by that of one of the group. */
	MPLSX_ACTION_FORWARD = 1,
	/* Pop, and route the payload in the VRF of path's adjacency. */
	MPLSX_ACTION_LOOKUP = 2,
	/* Pop, and look up the next label in the space named by context. */
	MPLSX_ACTION_CONTEXT = 3,
	/* Send a copy on each path of the group. */
	MPLSX_ACTION_REPLICATE = 4,
};

/* The payload's addresses may mean nothing in the default VRF. */
#define MPLSX_ENTRY_VPN 0x01
/* It pops towards a router that is no part of the LSP, so source labels below it end here. */
#define MPLSX_ENTRY_EGRESS 0x02
/* A bud: one more copy is popped here, as by MPLSX_ACTION_LOOKUP or MPLSX_ACTION_CONTEXT. */
#define MPLSX_ENTRY_BUD_LOOKUP	0x04
#define MPLSX_ENTRY_BUD_CONTEXT 0x08

/* The innermost label is one that this router assigned. */
#define MPLSX_PATH_UPSTREAM_LABEL 0x01

struct mplsx_path {
	__u32 adjacency;
	__u8 depth;
	/* Which of the labels is a source label, from 1; or 0. */
	__u8 source_at;
	__u8 flags;
	__u8 unused;
	/* Outermost first. */
	__u32 labels[MPLSX_MAX_PUSH];
};

struct mplsx_entry {
	__u8 action;
	__u8 flags;
	__u16 path_count;
	__u32 group;
	union {
		__u32 context;
		/* Of an imposition with a source label: the id of the router that pops it, or 0. */
		__u32 egress;
	};
	struct mplsx_path path;
};

/* One label for another, on one path: what the forwarders have short cuts for. */
static inline int entry_is_plain_swap(const struct mplsx_entry *entry)
{
	return entry->action == MPLSX_ACTION_FORWARD && entry->path_count == 1 &&
	       !(entry->flags & MPLSX_ENTRY_EGRESS) && entry->path.depth == 1 &&
	       !entry->path.source_at;
}

struct mplsx_counter {
	__u64 packets;
	__u64 bytes;
};

/* A meter counts packets for loss measurement. All CPUs share it, so that a query can read it. */
enum mplsx_meter_kind {
	/* Pushed by the impositions that have this egress. */
	MPLSX_METER_SENT = 1,
	/* Popped with this source label. */
	MPLSX_METER_RECEIVED = 2,
};

struct mplsx_meter_key {
	__u32 kind;
	__u32 id;
};

enum mplsx_adjacency_kind {
	MPLSX_ADJACENCY_UNUSED = 0,
	/* A neighbour, or the far end of a port if it has no gateway. */
	MPLSX_ADJACENCY_LINK = 1,
	/* This router's IP stack, entered through a VRF device or the loopback. */
	MPLSX_ADJACENCY_LOCAL = 2,
	/* Everybody on a port, by multicast. */
	MPLSX_ADJACENCY_LAN = 3,
	/* The far end of an IP tunnel, whose name is in the key's ifname. */
	MPLSX_ADJACENCY_TUNNEL = 4,
	/* This router's sockets, which get the packet as from a given interface. */
	MPLSX_ADJACENCY_SOCKETS = 5,
};

enum mplsx_adjacency_state {
	MPLSX_ADJACENCY_DOWN = 0,
	MPLSX_ADJACENCY_UNRESOLVED = 1,
	MPLSX_ADJACENCY_UP = 2,
};

/* What zebra asked for. Forwarders ignore it; a restarted zebra reads it back. */
struct mplsx_adjacency_key {
	__u8 kind;
	/* 4, 6, or 0 without a gateway. */
	__u8 ip_version;
	__u16 unused;
	/* With neither index nor name, the port whose subnet holds the gateway. */
	__u32 ifindex;
	char ifname[MPLSX_IFNAME_SIZE];
	__u8 gateway[16];
};

/*
 * The link-layer address of the gateway that stands in for an IPv4 next hop in
 * an IPv6 route. A forwarder replaces it by the adjacency's.
 */
/* clang-format off */
#define MPLSX_STAND_IN_MAC { 0x02, 0x00, 0x00, 0x00, 0x88, 0x47 }
/* clang-format on */

/* zebra's MPLS_OFFLOAD_TUNNEL_DST, in the tunnel key of a route that pushes labels. */
#define MPLSX_IMPOSE_TUNNEL_DST 0x7f008847

/* The port sends what native XDP redirects to it. */
#define MPLSX_ADJACENCY_XDP_XMIT 0x01

/* Every top label sent there is upstream-assigned. */
#define MPLSX_ADJACENCY_UPSTREAM 0x02
/* Its port has no Ethernet header. */
#define MPLSX_ADJACENCY_RAW 0x04

enum mplsx_encapsulation {
	MPLSX_ENCAPSULATION_IP = 1,
	MPLSX_ENCAPSULATION_GRE = 2,
};

/* An IPv4 address is the first word, and the others are 0. */
struct mplsx_endpoints {
	__u32 source[4];
	__u32 destination[4];
};

struct mplsx_tunnel {
	__u8 encapsulation;
	__u8 ip_version;
	__u8 ttl;
	__u8 unused;
	struct mplsx_endpoints ends;
};

struct mplsx_adjacency {
	__u8 dst_mac[MPLSX_MAC_SIZE];
	__u8 src_mac[MPLSX_MAC_SIZE];
	__u32 ifindex;
	/* Of the labelled packet. */
	__u32 mtu;
	__u8 state;
	__u8 flags;
	/* On a LAN: which label makes the multicast address, from 1; 0 for none. */
	__u8 mac_label;
	__u8 unused;
	/* On a LAN: our context label there, or 0. */
	__u32 context_label;
	/* While it is not up: bypasses that end at the neighbour and beyond it, or 0. */
	__u32 link_bypass;
	__u32 node_bypass;
	struct mplsx_adjacency_key key;
	struct mplsx_tunnel tunnel;
};

/* Unlabelled packets that are ours, by their addresses. */
enum mplsx_match_kind {
	/* The first two are an mplsx_encapsulation. The target is a space. */
	MPLSX_MATCH_IP_TUNNEL = MPLSX_ENCAPSULATION_IP,
	MPLSX_MATCH_GRE_TUNNEL = MPLSX_ENCAPSULATION_GRE,
	/* Some tunnel ends at this destination. It has no source. */
	MPLSX_MATCH_TUNNEL_END = 3,
	/* At a head end; no source means any. The target is of MPLSX_SPACE_MULTICAST. */
	MPLSX_MATCH_ROUTE = 4,
	/* At a leaf, by group alone. The target is as for a route. */
	MPLSX_MATCH_DELIVERY = 5,
};

struct mplsx_match_key {
	__u8 kind;
	__u8 ip_version;
	__u16 unused;
	struct mplsx_endpoints ends;
};

struct mplsx_match {
	__u32 target;
	/* Where it must arrive; for a tunnel, 0 means anywhere. */
	__u32 ifindex;
	/* The tunnel's top labels are upstream-assigned. */
	__u32 upstream;
};

/* It accepts labelled frames. */
#define MPLSX_PORT_RECEIVES 0x01
/* Routes push labels on what leaves it. */
#define MPLSX_PORT_IMPOSES 0x02
/* Its packets have no Ethernet header. */
#define MPLSX_PORT_RAW 0x04
/* A head end takes IP multicast from it. */
#define MPLSX_PORT_CAPTURES 0x08
/* Its hardware must let all multicast frames in. */
#define MPLSX_PORT_ALL_MULTICAST 0x10
/* The domain ends there. */
#define MPLSX_PORT_BOUNDARY 0x20
/* The bits that are the back end's own. */
#define MPLSX_PORT_PRIVATE 0xf000

/* The loopback's, in every network namespace. */
#define MPLSX_DEFAULT_VRF_IFINDEX 1

struct mplsx_port {
	__u32 space;
	/* The space of its neighbours' context labels, or 0. */
	__u32 lan_space;
	/* Its VRF device, or the loopback. */
	__u32 vrf_ifindex;
	__u8 mac[MPLSX_MAC_SIZE];
	__u16 flags;
};

struct mplsx_source_settings {
	__u8 indicator;
	/* The indicator follows the Extension Label. */
	__u8 extended;
	__u8 process;
	__u8 count_transit;
};

struct mplsx_label_range {
	__u32 low;
	/* 0 for no range. */
	__u32 size;
};

static inline int range_holds(const struct mplsx_label_range *range, __u32 label)
{
	return label - range->low < range->size;
}

struct mplsx_settings {
	/* 0 in the uniform model. */
	__u32 pipe_ttl;
	__u32 icmp_per_second;
	/* For the next zebra, which needs it before it has its configuration. */
	__u32 hold_time;
	struct mplsx_source_settings sources;
	struct mplsx_label_range domain_wide;
};

/* Counted in place of every source label that has no counter. */
#define MPLSX_UNKNOWN_SOURCE 0

struct mplsx_source_lsp {
	__u32 source;
	__u32 transit;
	/* The entry above the pair; label 0 if there is none. */
	struct mplsx_key lsp;
};

/* The order is part of the format: add at the end. */
#define MPLSX_DROPS(X)                                                                             \
	X(PORT_DISABLED, "portDisabled")                                                           \
	X(NOT_UNICAST, "notUnicast")                                                               \
	X(TRUNCATED, "truncated")                                                                  \
	X(UNKNOWN_LABEL, "unknownLabel")                                                           \
	X(UNKNOWN_CONTEXT_LABEL, "unknownContextLabel")                                            \
	X(RESERVED_LABEL, "reservedLabel")                                                         \
	X(EMPTY_CONTEXT, "emptyContext")                                                           \
	X(LABEL_UNDER_VPN, "labelUnderVpn")                                                        \
	X(TOO_MANY_LABELS, "tooManyLabels")                                                        \
	X(BAD_PAYLOAD, "badPayload")                                                               \
	X(TTL_EXPIRED, "ttlExpired")                                                               \
	X(TOO_BIG, "tooBig")                                                                       \
	X(NO_NEIGHBOR, "noNeighbor")                                                               \
	X(NEXT_HOP_DOWN, "nextHopDown")                                                            \
	X(UNKNOWN_IMPOSITION, "unknownImposition")                                                 \
	X(NO_ROOM, "noRoom")                                                                       \
	X(FRAGMENT_RATE_LIMITED, "fragmentRateLimited")                                            \
	X(SLOW_PATH_FULL, "slowPathFull")                                                          \
	X(ICMP_RATE_LIMITED, "icmpRateLimited")                                                    \
	X(ICMP_NOT_SENT, "icmpNotSent")                                                            \
	X(WRONG_ETHERTYPE, "wrongEthertype")                                                       \
	X(UNKNOWN_LAN_CONTEXT, "unknownLanContext")                                                \
	X(ASSIGNMENT_MISMATCH, "assignmentMismatch")                                               \
	X(NO_RECEIVER, "noReceiver")                                                               \
	X(WRONG_INTERFACE, "wrongInterface")                                                       \
	X(UNKNOWN_TUNNEL_SOURCE, "unknownTunnelSource")                                            \
	X(BAD_TUNNEL_PACKET, "badTunnelPacket")                                                    \
	X(COPY_FAILED, "copyFailed")                                                               \
	X(SOURCE_LABEL_NOT_PROCESSED, "sourceLabelNotProcessed")                                   \
	X(BAD_SOURCE_LABEL, "badSourceLabel")                                                      \
	X(BOUNDARY, "boundary")                                                                    \
	X(QUEUE_FULL, "queueFull")                                                                 \
	X(OAM_RATE_LIMITED, "oamRateLimited")

#define MPLSX_DROP_ENUM(id, name) MPLSX_DROP_##id,
enum mplsx_drop {
	MPLSX_DROP_NONE,
	MPLSX_DROPS(MPLSX_DROP_ENUM) MPLSX_DROP_COUNT
};

/* Room for the counters of later releases. */
#define MPLSX_DROP_SLOTS 128

enum mplsx_punt_reason {
	MPLSX_PUNT_TTL_EXPIRED = 1,
	MPLSX_PUNT_TOO_BIG = 2,
	MPLSX_PUNT_FRAGMENT = 3,
	MPLSX_PUNT_ECHO = 4,
	MPLSX_PUNT_MEASUREMENT = 5,
	/* The other way: a packet that zebra has made. */
	MPLSX_PUNT_OWN = 6,
};

#define MPLSX_ECHO_PORT 3503

/* How a packet of zebra's own is sent. It has the labels that it is to leave with. */
struct mplsx_departure {
	__u32 adjacency;
	__u16 ethertype;
	/* Unless 0, so many words lie above a query that takes the time and this egress's meter. */
	__u16 query_at;
	__u32 egress;
};

/* Enough for a jumbo frame. */
#define MPLSX_PUNT_MAX 10240

/* A packet that needs zebra. It follows this header as it arrived, from its top label on. */
struct mplsx_punt {
	__u8 reason;
	/* It has no label left. */
	__u8 bare;
	__u16 length;
	/* The loopback's for a packet that this router sent, from whatever VRF. */
	__u32 in_ifindex;
	/* An error may be routed in this device's VRF; if 0, it must follow the LSP. */
	__u32 vrf_ifindex;
	/* The largest packet, with these labels, that would have fitted. */
	__u32 mtu;
	union {
		/* The back end's note of where the packet was, given back with what replaces it. */
		__u8 resume[16];
		/* The last entry that matched, the labels used up, and if the last had no entry. */
		struct {
			struct mplsx_key key;
			__u32 consumed;
			__u32 missed;
		} echo;
		/* As it arrived: its source's meter or 0, and nanoseconds of TAI. */
		struct {
			__u64 received;
			__u64 time;
		} __attribute__((packed, aligned(4))) query;
		struct mplsx_departure departure;
	};
};

#endif
