/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The forwarding tables: zebra writes them, a forwarder reads them.
 *
 * They outlive zebra and its upgrades. A change to a layout or to the meaning
 * of a value needs a new MPLSX_FORMAT_VERSION and a migration from the old.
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
#define MPLSX_MAX_PORTS	      8192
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
/* From here on, the paths of one multipath entry. The key's label counts them. */
#define MPLSX_SPACE_FIRST_GROUP 0x80000000U

struct mplsx_key {
	__u32 space;
	__u32 label;
};

enum mplsx_action {
	/* Replace the label by path's stack; with several paths, one of group target. */
	MPLSX_ACTION_FORWARD = 1,
	/* Pop, and route the payload in the VRF of path's adjacency. */
	MPLSX_ACTION_LOOKUP = 2,
	/* Pop, and look up the next label in space target. */
	MPLSX_ACTION_CONTEXT = 3,
};

/* The payload's addresses may mean nothing in the default VRF. */
#define MPLSX_ENTRY_VPN 0x01

struct mplsx_path {
	__u32 adjacency;
	__u32 depth;
	/* Outermost first. */
	__u32 labels[MPLSX_MAX_PUSH];
};

struct mplsx_entry {
	__u8 action;
	__u8 flags;
	__u16 path_count;
	__u32 target;
	struct mplsx_path path;
};

struct mplsx_counter {
	__u64 packets;
	__u64 bytes;
};

enum mplsx_adjacency_kind {
	MPLSX_ADJACENCY_UNUSED = 0,
	/* A neighbour, or the far end of a port if it has no gateway. */
	MPLSX_ADJACENCY_LINK = 1,
	/* This router's IP stack, entered through a VRF device or the loopback. */
	MPLSX_ADJACENCY_LOCAL = 2,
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
#define MPLSX_STAND_IN_MAC                                                                         \
	{                                                                                          \
		0x02, 0x00, 0x00, 0x00, 0x88, 0x47                                                 \
	}

/* The port sends what native XDP redirects to it. */
#define MPLSX_ADJACENCY_XDP_XMIT 0x01

struct mplsx_adjacency {
	__u8 dst_mac[MPLSX_MAC_SIZE];
	__u8 src_mac[MPLSX_MAC_SIZE];
	__u32 ifindex;
	__u32 mtu;
	__u8 state;
	__u8 flags;
	__u16 unused;
	struct mplsx_adjacency_key key;
};

/* It accepts labelled frames. */
#define MPLSX_PORT_RECEIVES 0x01
/* Routes push labels on what leaves it. */
#define MPLSX_PORT_IMPOSES 0x02
/* Its packets have no Ethernet header. */
#define MPLSX_PORT_RAW 0x04
/* The bits that are the back end's own. */
#define MPLSX_PORT_PRIVATE 0xf0

struct mplsx_port {
	__u32 space;
	/* Its VRF device, or the loopback. */
	__u32 vrf_ifindex;
	__u8 mac[MPLSX_MAC_SIZE];
	__u8 flags;
	__u8 unused;
};

struct mplsx_settings {
	/* 0 in the uniform model. */
	__u32 pipe_ttl;
	__u32 icmp_per_second;
	/* For the next zebra, which needs it before it has its configuration. */
	__u32 hold_time;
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
	X(ICMP_NOT_SENT, "icmpNotSent")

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
};

/* Enough for a jumbo frame. */
#define MPLSX_PUNT_MAX 10240

/* A packet that needs zebra. It follows this header as it arrived, from its top label on. */
struct mplsx_punt {
	__u8 reason;
	__u8 unused;
	__u16 length;
	__u32 in_ifindex;
	/* An error may be routed in this device's VRF; if 0, it must follow the LSP. */
	__u32 vrf_ifindex;
	/* The largest packet, with these labels, that would have fitted. */
	__u32 mtu;
};

#endif
