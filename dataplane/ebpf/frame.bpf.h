/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A frame in XDP and in TC. */
#ifndef MPLSX_FRAME_BPF_H
#define MPLSX_FRAME_BPF_H

#include <linux/pkt_cls.h>

#include "dataplane/ebpf/maps.bpf.h"

/* Always read anew: to the verifier, a pointer that was checked further is another state. */
MPLSX_INLINE void *xdp_start(const struct xdp_md *ctx)
{
	return (void *)(long)*(const volatile __u32 *)&ctx->data;
}

MPLSX_INLINE void *xdp_end(const struct xdp_md *ctx)
{
	return (void *)(long)ctx->data_end;
}

MPLSX_INLINE void *xdp_stack(const struct xdp_md *ctx)
{
	return (struct frame_header *)xdp_start(ctx) + 1;
}

MPLSX_INLINE int xdp_drop(enum mplsx_drop drop)
{
	count_drop(drop);
	return XDP_DROP;
}

/* Move the frame's start by so many octets, and return its header, blank if it moved. */
MPLSX_INLINE struct frame_header *xdp_resize(struct xdp_md *ctx, int removed)
{
	struct frame_header *header;

	if (removed && bpf_xdp_adjust_head(ctx, removed))
		return NULL;
	header = xdp_start(ctx);
	return packet_has(header, sizeof(*header), xdp_end(ctx)) ? header : NULL;
}

MPLSX_INLINE int hand_to_tc(struct frame_header *header, const __u8 *dst, enum mark_kind kind,
			    __u32 id)
{
	mac_copy(header->dst, dst);
	header->mark.kind = kind;
	header->mark.id = id;
	return XDP_PASS;
}

MPLSX_INLINE void *tc_start(const struct __sk_buff *skb)
{
	return (void *)(long)skb->data;
}

MPLSX_INLINE void *tc_end(const struct __sk_buff *skb)
{
	return (void *)(long)skb->data_end;
}

MPLSX_INLINE int tc_drop(enum mplsx_drop drop)
{
	count_drop(drop);
	return TC_ACT_SHOT;
}

MPLSX_INLINE bool tc_read_header(struct __sk_buff *skb, struct frame_header *header)
{
	return bpf_skb_load_bytes(skb, 0, header, sizeof(*header)) == 0;
}

MPLSX_INLINE bool tc_write_header(struct __sk_buff *skb, const struct frame_header *header)
{
	return bpf_skb_store_bytes(skb, 0, header, sizeof(*header), 0) == 0;
}

MPLSX_INLINE int tc_redirect(struct __sk_buff *skb, const struct frame_header *header,
			     __u32 ifindex, __u64 flags)
{
	return tc_write_header(skb, header) ? (int)bpf_redirect(ifindex, flags)
					    : tc_drop(MPLSX_DROP_NO_ROOM);
}

/* Send a copy, and keep the packet. */
MPLSX_INLINE void tc_copy(struct __sk_buff *skb, const struct frame_header *header, __u32 ifindex)
{
	if (!tc_write_header(skb, header) || bpf_clone_redirect(skb, ifindex, 0))
		count_drop(MPLSX_DROP_COPY_FAILED);
}

#endif
