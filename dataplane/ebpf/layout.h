/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the eBPF programs share with their loader, beyond the forwarding tables. */
#ifndef MPLSX_EBPF_LAYOUT_H
#define MPLSX_EBPF_LAYOUT_H

#include "dataplane/packet.h"
#include "dataplane/tables.h"

/* Whose state this is. This layout and its map's name hold for every format version. */
#define EBPF_IDENTITY_MAP "mplsx_identity"
struct ebpf_identity {
	__u32 format_version;
	__u32 pathspace_hash;
};

struct ebpf_config {
	struct mplsx_settings settings;
	/* The end of the loop device that packets are sent into. */
	__u32 loop_ifindex;
	__u32 hash_seed;
	/* Always 0; see forget(). */
	__u32 zero;
	/* A random address that is never on a wire: it proves a mark to be ours. */
	__u8 cookie[MPLSX_MAC_SIZE];
	__u16 unused;
};

/* Ports with an index below this are also in an array, which is quicker than the hash. */
#define EBPF_LOW_PORTS 4096

/*
 * A counter that has the place of its key in this array is counted there, and
 * not in its hash map. Its value is the sum of both. A free place has key 0.
 */
#define EBPF_QUICK_COUNTERS 4096
/* In such a key, for a source label. */
#define EBPF_SPACE_SOURCES (MPLSX_SPACE_FIRST_GROUP - 1)

/* In such a key, for what one source sends through one LSP in transit. */
#define EBPF_SPACE_TRANSIT 0x40000000

MPLSX_INLINE struct mplsx_key transit_key(const struct mplsx_source_lsp *row)
{
	return (struct mplsx_key){ EBPF_SPACE_TRANSIT | row->lsp.space >> 8 << 20 | row->source,
				   row->lsp.space << 24 | row->lsp.label };
}

struct quick_counter {
	struct mplsx_key key;
	struct mplsx_counter counter;
};

MPLSX_INLINE __u32 quick_place(const struct mplsx_key *key)
{
	return (key->label + key->space * 1031) % EBPF_QUICK_COUNTERS;
}

MPLSX_INLINE bool same_key(const struct mplsx_key *a, const struct mplsx_key *b)
{
	return !((a->space ^ b->space) | (a->label ^ b->label));
}

/* A plain swap is also in this array, unless another has its place. A free place is all 0. */
#define EBPF_SWAPS 65536

union quick_swap {
	__u64 word;
	struct {
		__u64 tag : 24;
		__u64 adjacency : 20;
		__u64 label : 20;
	};
};

MPLSX_INLINE __u32 swap_place(const struct mplsx_key *key)
{
	return (key->label + key->space * 1031) % EBPF_SWAPS;
}

/* What the place does not tell of the key. It is never 0. */
MPLSX_INLINE __u32 swap_tag(const struct mplsx_key *key)
{
	return (key->label / EBPF_SWAPS + 1) * MPLSX_MAX_SPACES + key->space;
}

/* The port's XDP program runs in the driver. */
#define EBPF_PORT_NATIVE 0x8000
/* We made its clsact qdisc. */
#define EBPF_PORT_OWN_QDISC 0x4000
/* We turned on its all-multicast mode. */
#define EBPF_PORT_OWN_ALL_MULTICAST 0x2000

/*
 * XDP and TC programs hand a packet over with a mark in place of its source
 * address: not every driver has room for metadata, and TC cannot take a header
 * off a labelled packet.
 */
enum mark_kind {
	/* Into the loop device: push the stack with this id. */
	MARK_IMPOSE = 1,
	/* Into the loop device: switch it as received on this port. */
	MARK_RECEIVED = 2,
	/* The same for one that has been through XDP before; see struct revisit. */
	MARK_REVISIT = 3,
	/* From XDP to TC: send it to this adjacency. */
	MARK_SEND = 4,
	/* From XDP to TC: give it to the IP stack as received on this port. */
	MARK_DELIVER = 5,
	/* Into the loop device: take it out of its tunnel, as received on this port. */
	MARK_TUNNELLED = 6,
	/*
	 * From XDP to TC: its label replicates. The id is its port, or on a port
	 * its space. At a bud, one more copy is to be popped here.
	 */
	MARK_TREE = 7,
	MARK_BUD = 8,
	/* Into the loop device: IP multicast for the branches with this id; head end and leaf. */
	MARK_STEER = 9,
	MARK_DISTRIBUTE = 10,
	/* Around the loop device: copy it to the paths of this group; see struct copy_job. */
	MARK_COPY = 11,
	/* As MARK_IMPOSE, with the packet's origin in place of its adjacency's address. */
	MARK_IMPOSE_FROM = 12,
	/* Into the loop device: zebra's packet for this adjacency; see struct mplsx_departure. */
	MARK_OWN = 13,
};

struct mark {
	wire16 kind;
	wire32 id;
} __attribute__((packed, aligned(2)));

enum revisit_purpose {
	/* It has just arrived, from a port or out of a tunnel. */
	REVISIT_NONE = 0,
	/* From zebra, in place of a packet that was counted. */
	REVISIT_INJECTED = 1,
	/* To make the copies for a multicast label's branches. */
	REVISIT_COPY = 2,
	/* As the local copy of a bud. */
	REVISIT_LOCAL = 4,
};

struct revisit {
	wire32 space;
	/* It is the local copy of so many buds. */
	__u8 buds;
	__u8 purpose;
} __attribute__((packed, aligned(2)));

/* The packet is for this path alone. */
#define COPY_SINGLE 0x01
/* It is IP multicast at a leaf, and its TTL has yet to be decremented. */
#define COPY_DISTRIBUTE 0x02

struct copy_job {
	/* TC, S and outgoing TTL of the label that was taken off. */
	wire16 lse;
	wire16 next_path;
	/* Octets of the last copy's headers that are still in front of the packet. */
	__u8 leftover;
	__u8 flags;
};

struct own_packet {
	wire32 egress;
	wire16 query_at;
} __attribute__((packed, aligned(2)));

struct frame_header {
	/* On the loop device the destination is free for other use too. */
	union {
		__u8 dst[MPLSX_MAC_SIZE];
		struct revisit revisit;
		struct copy_job job;
		struct own_packet own;
		/* The port or VRF device that it came in by; the loopback if it is our own. */
		wire32 origin;
	};
	union {
		__u8 src[MPLSX_MAC_SIZE];
		struct mark mark;
	};
	wire16 type;
};

#endif
