/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The packet path. A function that is given a frame owns it. A frame is one
 * buffer that starts with an Ethernet header, whose addresses may be junk
 * until it is sent.
 */
#ifndef MPLSX_DPDK_PATH_H
#define MPLSX_DPDK_PATH_H

#include <time.h>

#include <rte_ether.h>

#include "dataplane/dpdk/forwarder/labels.h"
#include "dataplane/dpdk/forwarder/model.h"
#include "dataplane/dpdk/forwarder/sources.h"
#include "dataplane/encapsulation.h"
#include "dataplane/flow_hash.h"
#include "dataplane/oam.h"

struct ethernet {
	uint8_t dst[MPLSX_MAC_SIZE];
	uint8_t src[MPLSX_MAC_SIZE];
	wire16 type;
};

enum purpose {
	/* It has just arrived, from a port or out of a tunnel. */
	PURPOSE_ARRIVED,
	/* It is the local copy of a bud. */
	PURPOSE_LOCAL,
	/* These are from zebra, in place of a packet that was counted: anywhere, */
	PURPOSE_INJECTED,
	/* for the branches of a tree, */
	PURPOSE_BRANCHES,
	/* and for one branch. */
	PURPOSE_ONE_BRANCH,
};

/* Where a packet is on its way. It is what a punt's resume holds. */
struct journey {
	/* Of its top label; for one branch, the group. */
	uint32_t space;
	uint8_t purpose;
	/* It is the local copy of so many buds. */
	uint8_t buds;
	/* Its top label is a LAN's context label. */
	uint8_t lan;
	/* For copies: it is IP multicast at a leaf, whose TTL has yet to be decremented. */
	uint8_t at_leaf;
	/* For copies: TC, S and outgoing TTL of the label that was taken off. */
	uint32_t lse;
	uint32_t branch;
};

_Static_assert(sizeof(struct journey) == sizeof(((struct mplsx_punt *)0)->resume), "resume");

/* receive.c */
void receive_burst(const struct port *port, struct rte_mbuf **frames, unsigned int count);
void receive_from_host(struct rte_mbuf *frame);

/* switch.c */
void switch_labels(const struct port *port, struct rte_mbuf *frame, struct journey journey);
/*
 * Push an imposition's labels. With a destination, the kernel has routed it and found that.
 * With an origin, the interface that it came in on, its sender is told if it is too big.
 */
void impose(const struct port *port, struct rte_mbuf *frame, const struct record *record,
	    const uint8_t *destination, uint32_t origin);

/* replicate.c */
void copy_to_branches(const struct port *port, struct rte_mbuf *frame, struct journey journey);
/* IP multicast into the branches with this id, at a head end or a leaf. */
void fan_out(const struct port *port, struct rte_mbuf *frame, uint32_t id, bool at_leaf);

/* ip.c */
void receive_ip(const struct port *port, struct rte_mbuf *frame);
/* Would this packet be sent on, rather than be taken by the router itself? */
bool ip_is_routed(const void *packet, const void *end);

/* exception.c */
void give_to_kernel(const struct port *port, struct rte_mbuf *frame, bool in_transit);
/* For an adjacency that is not behind one of our ports. */
void send_by_kernel(const struct port *port, struct rte_mbuf *frame,
		    const struct mplsx_adjacency *adjacency);
void punt(struct rte_mbuf *frame, struct mplsx_punt exception, struct journey resume);
/* For a responder, which does not hear a boundary. */
void punt_oam(const struct port *port, struct rte_mbuf *frame, struct mplsx_punt exception);
void send_own(const struct port *port, struct rte_mbuf *frame, struct mplsx_departure departure);

static inline struct ethernet *frame_header(const struct rte_mbuf *frame)
{
	return rte_pktmbuf_mtod(frame, struct ethernet *);
}

static inline void *frame_payload(const struct rte_mbuf *frame)
{
	return frame_header(frame) + 1;
}

static inline const void *frame_end(const struct rte_mbuf *frame)
{
	return (const char *)frame_header(frame) + frame->data_len;
}

static inline uint32_t payload_size(const struct rte_mbuf *frame)
{
	return frame->data_len - sizeof(struct ethernet);
}

/* Move the frame's start by so many octets, and return its header; NULL if there is no room. */
static inline struct ethernet *frame_resize(struct rte_mbuf *frame, int removed)
{
	if (unlikely(-removed > frame->data_off || removed > (int)payload_size(frame)))
		return NULL;
	frame->data_off += removed;
	frame->data_len -= removed;
	frame->pkt_len = frame->data_len;
	return frame_header(frame);
}

/* The same frame in a buffer of its own. Counts the drop if it returns NULL. */
struct rte_mbuf *frame_copy(const struct rte_mbuf *frame);

/* Put an 802.1Q tag in, unless vlan is 0. Returns false if it has dropped the frame. */
static inline bool frame_tag(struct rte_mbuf *frame, uint16_t vlan)
{
	if (likely(!vlan))
		return true;
	frame->vlan_tci = vlan;
	if (rte_vlan_insert(&frame) == 0)
		return true;
	drop(frame, MPLSX_DROP_NO_ROOM);
	return false;
}

/* port is where it came in. The frame's addresses are set. */
static inline void send_to(const struct port *port, struct rte_mbuf *frame,
			   const struct next_hop *hop)
{
	if (unlikely(hop->port == NO_PORT || hop->adjacency.key.kind == MPLSX_ADJACENCY_SOCKETS))
		send_by_kernel(port, frame, &hop->adjacency);
	else if (frame_tag(frame, hop->vlan))
		send_to_port(frame, hop->port);
}

static inline void address_to(struct ethernet *header, const struct next_hop *hop)
{
	memcpy(header, hop->header, offsetof(struct ethernet, type));
}

/* What switching.h and oam.h ask of a forwarder. */

MPLSX_INLINE const struct mplsx_entry *table_entry(const struct mplsx_key *key)
{
	const struct record *record = record_find(key);

	return record ? &record->entry : NULL;
}

MPLSX_INLINE const struct mplsx_adjacency *table_adjacency(__u32 id)
{
	return &FETCH(next_hops[id])->adjacency;
}

MPLSX_INLINE __u32 forget(const struct mplsx_settings *settings, __u32 value)
{
	return value;
}

MPLSX_INLINE void table_count(const struct mplsx_key *key, __u32 bytes)
{
	const struct record *record = record_find(key);

	if (record)
		record_count(record, bytes);
}

MPLSX_INLINE void table_count_source(const struct mplsx_source_lsp *key, __u32 bytes)
{
	sources_count(key, bytes);
}

MPLSX_INLINE __u64 *table_meter(const struct mplsx_meter_key *key)
{
	return FETCH(meters.count) ? map_get(&meters, key) : NULL;
}

MPLSX_INLINE __u64 clock_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_TAI, &now);
	return now.tv_sec * NANOSECONDS + now.tv_nsec;
}

#endif
