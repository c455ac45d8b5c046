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
	/* Always 0; see forget_value(). */
	__u32 zero;
	/* A random address that is never on a wire: it proves a mark to be ours. */
	__u8 cookie[MPLSX_MAC_SIZE];
	__u16 unused;
};

/* The port's XDP program runs in the driver. */
#define EBPF_PORT_NATIVE 0x80
/* We made its clsact qdisc. */
#define EBPF_PORT_OWN_QDISC 0x40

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
	/* The same, from zebra, so it is not counted. */
	MARK_INJECTED = 3,
	/* From XDP to TC: send it to this adjacency. */
	MARK_SEND = 4,
	/* From XDP to TC: give it to the IP stack as received on this port. */
	MARK_DELIVER = 5,
};

struct mark {
	wire16 kind;
	wire32 id;
} __attribute__((packed, aligned(2)));

struct frame_header {
	__u8 dst[MPLSX_MAC_SIZE];
	union {
		__u8 src[MPLSX_MAC_SIZE];
		struct mark mark;
	};
	wire16 type;
};

/* zebra's MPLS_OFFLOAD_TUNNEL_DST, in the tunnel key of a route that pushes labels. */
#define EBPF_IMPOSE_TUNNEL_DST 0x7f008847

#endif
