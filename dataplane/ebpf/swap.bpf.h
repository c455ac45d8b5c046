/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A short cut for the commonest packet: one label swapped, from driver to driver. */
#ifndef MPLSX_SWAP_BPF_H
#define MPLSX_SWAP_BPF_H

#include "dataplane/ebpf/frame.bpf.h"

/* Nothing was changed or counted. */
#define NO_PLAIN_SWAP (-1)

/* For a frame to the port's own address. It does what switch_labels() would. */
MPLSX_INLINE int swap_plainly(struct xdp_md *ctx, const struct mplsx_settings *settings,
			      const struct mplsx_port *port)
{
	struct frame_header *header = xdp_start(ctx);
	__u32 size = ctx->data_end - ctx->data, length = size - sizeof(*header);
	wire32 *top = (wire32 *)(header + 1);
	const struct mplsx_adjacency *adjacency;
	union quick_swap swap;
	struct mplsx_key key;
	__u32 lse;

	if (!packet_has(top, LSE_SIZE, xdp_end(ctx)) ||
	    header->type != mplsx_be16(ETHERTYPE_MPLS) ||
	    (port->flags & (EBPF_PORT_NATIVE | MPLSX_PORT_BOUNDARY)) != EBPF_PORT_NATIVE)
		return NO_PLAIN_SWAP;
	lse = mplsx_be32(*top);
	key = (struct mplsx_key){ port->space, lse >> LSE_LABEL_SHIFT };
	swap = table_swap(&key);
	if (swap.tag != swap_tag(&key) || (lse & LSE_TTL_MASK) <= 1)
		return NO_PLAIN_SWAP;
	adjacency = table_adjacency(swap.adjacency);
	if (!adjacency || adjacency->state != MPLSX_ADJACENCY_UP ||
	    adjacency->flags != MPLSX_ADJACENCY_XDP_XMIT || length > adjacency->mtu ||
	    bpf_xdp_get_buff_len(ctx) != size)
		return NO_PLAIN_SWAP;

	if (!count_quickly(&key, length))
		table_count(&key, length);
	*top = mplsx_be32((__u32)swap.label << LSE_LABEL_SHIFT |
			  ((lse - 1) & (LSE_TC_MASK | LSE_BOTTOM | LSE_TTL_MASK)));
	mac_copy(header->dst, adjacency->dst_mac);
	mac_copy(header->src, adjacency->src_mac);
	if (settings->sources.count_transit && !(lse & LSE_BOTTOM))
		count_in_transit(
			&(struct stack_walk){
				.settings = settings, .length = length, .key = key, .consumed = 1 },
			top, xdp_end(ctx));
	return (int)bpf_redirect(adjacency->ifindex, 0);
}

#endif
