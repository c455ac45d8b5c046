/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The XDP programs: all pushing, swapping and popping of labels happens here. */
#ifndef MPLSX_XDP_BPF_H
#define MPLSX_XDP_BPF_H

#include "dataplane/ebpf/maps.bpf.h"
#include "dataplane/ebpf/punt.bpf.h"
#include "dataplane/flow_hash.h"

#define FAMILY_IP4 2
#define FAMILY_IP6 10

struct packet {
	struct xdp_md *ctx;
	const struct ebpf_config *config;
	const struct mplsx_port *port;
	__u32 in_ifindex;
	/* It is on the loop device, not on the port where it came in. */
	bool looped;
	bool injected;
};

MPLSX_INLINE void *xdp_start(const struct xdp_md *ctx)
{
	return (void *)(long)ctx->data;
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

/*
 * The verifier checks what follows a loop once for each count that it knows
 * the loop to have made. Hiding the count has it checked once for all.
 */
MPLSX_INLINE __u32 forget_value(const struct ebpf_config *config, __u32 value)
{
	return value + *(const volatile __u32 *)&config->zero;
}

/* Move the frame's start by so many labels, and return its new, blank header. */
MPLSX_INLINE struct frame_header *xdp_resize(struct xdp_md *ctx, int labels_removed)
{
	struct frame_header *header;

	if (labels_removed && bpf_xdp_adjust_head(ctx, labels_removed * LSE_SIZE))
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

/* Would the IP stack send this packet on, rather than take it for itself? */
MPLSX_INLINE bool payload_is_routed(struct xdp_md *ctx, __u32 consumed, __u32 ifindex)
{
	const void *payload = (char *)xdp_stack(ctx) + (__u64)consumed * LSE_SIZE;
	struct bpf_fib_lookup fib = { .ifindex = ifindex };
	const struct ip4_header *ip4 = payload;
	const struct ip6_header *ip6 = payload;
	long result;

	switch (ip_version(payload, xdp_end(ctx))) {
	case 4:
		fib.family = FAMILY_IP4;
		fib.ipv4_src = ip4->source;
		fib.ipv4_dst = ip4->destination;
		break;
	case 6:
		fib.family = FAMILY_IP6;
		for (int i = 0; i < 4; i++) {
			fib.ipv6_src[i] = ip6->source[i];
			fib.ipv6_dst[i] = ip6->destination[i];
		}
		break;
	default:
		return false;
	}
	result = bpf_fib_lookup(ctx, &fib, sizeof(fib), 0);
	return result == BPF_FIB_LKUP_RET_SUCCESS || result == BPF_FIB_LKUP_RET_NO_NEIGH ||
	       result == BPF_FIB_LKUP_RET_UNSUPP_LWT;
}

/* The two below return this after filling in why zebra must see the packet. */
#define XDP_PUNT (-1)

/* Pop the last label and give the packet to the IP stack, which counts the hop. */
MPLSX_INLINE int deliver(const struct packet *packet, const struct stack_walk *walk,
			 struct mplsx_punt *exception)
{
	const struct mplsx_port *port = packet->port;
	__u32 vrf_ifindex = port->vrf_ifindex;
	__u8 ttl = walk->lse & LSE_TTL_MASK;
	struct frame_header *header, old;
	__u32 adjacency_id = 0;

	if (walk->entry) {
		const struct mplsx_adjacency *adjacency;

		adjacency_id = walk->entry->path.adjacency;
		adjacency = table_adjacency(adjacency_id);
		if (!adjacency || adjacency->state != MPLSX_ADJACENCY_UP)
			return xdp_drop(MPLSX_DROP_NEXT_HOP_DOWN);
		vrf_ifindex = adjacency->ifindex;
	}

	if (walk->pipe) {
		ttl = 0;
	} else if (ttl == 0 ||
		   (ttl == 1 && payload_is_routed(packet->ctx, walk->consumed, vrf_ifindex))) {
		/* The IP stack's own error would lack the labels. */
		exception->reason = MPLSX_PUNT_TTL_EXPIRED;
		exception->vrf_ifindex = vrf_ifindex;
		return XDP_PUNT;
	}

	header = xdp_resize(packet->ctx, 0);
	if (!header)
		return xdp_drop(MPLSX_DROP_TRUNCATED);
	old = *header;
	header = xdp_resize(packet->ctx, (int)walk->consumed);
	if (!header)
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	*header = old;
	header->type = mplsx_be16(payload_expose(header + 1, xdp_end(packet->ctx), walk->lse, ttl));
	if (!header->type)
		return xdp_drop(MPLSX_DROP_BAD_PAYLOAD);

	if (vrf_ifindex != port->vrf_ifindex)
		return hand_to_tc(header, packet->config->cookie, MARK_SEND, adjacency_id);
	if (packet->looped)
		return hand_to_tc(header, port->mac, MARK_DELIVER, packet->in_ifindex);
	return XDP_PASS;
}

/* Swap or pop the deciding label, as in RFC 3443 section 3.5, and send the packet on. */
MPLSX_INLINE int forward(const struct packet *packet, const struct stack_walk *walk,
			 struct mplsx_punt *exception)
{
	const struct ebpf_config *config = packet->config;
	const struct mplsx_entry *entry = walk->entry;
	const struct mplsx_path *path = &entry->path;
	const struct mplsx_adjacency *adjacency;
	struct xdp_md *ctx = packet->ctx;
	bool bottom = walk->lse & LSE_BOTTOM;
	__u32 ttl = walk->lse & LSE_TTL_MASK;
	struct frame_header *header;
	enum mplsx_drop verdict;
	__u32 depth;
	int removed;

	if (entry->path_count > 1)
		path = group_choose(entry,
				    flow_hash(config->hash_seed, xdp_stack(ctx), xdp_end(ctx)));
	adjacency = table_adjacency(path->adjacency);
	if (!adjacency)
		return xdp_drop(MPLSX_DROP_NEXT_HOP_DOWN);
	depth = path->depth;
	removed = (int)walk->consumed - (int)depth;

	/* Under a further label, or a VPN's, the source may be out of our reach. */
	if (bottom && !(entry->flags & MPLSX_ENTRY_VPN))
		exception->vrf_ifindex = packet->in_ifindex;
	else if (bottom && !depth)
		exception->vrf_ifindex = adjacency->ifindex;

	if (ttl <= 1) {
		exception->reason = MPLSX_PUNT_TTL_EXPIRED;
		return XDP_PUNT;
	}
	ttl--;
	verdict = adjacency_verdict(adjacency);
	if (verdict)
		return xdp_drop(verdict);
	exception->mtu = adjacency->mtu + removed * LSE_SIZE;
	if (walk->length > exception->mtu) {
		exception->reason = stack_may_fragment(xdp_stack(ctx), xdp_end(ctx))
					    ? MPLSX_PUNT_FRAGMENT
					    : MPLSX_PUNT_TOO_BIG;
		return XDP_PUNT;
	}

	header = xdp_resize(ctx, removed);
	if (!header)
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	header->type = mplsx_be16(ETHERTYPE_MPLS_UNICAST);
	if (depth) {
		if (!stack_write(header + 1, xdp_end(ctx), path, depth,
				 (walk->lse & ~LSE_TTL_MASK) | ttl,
				 walk->pipe ? config->settings.pipe_ttl : ttl))
			return xdp_drop(MPLSX_DROP_NO_ROOM);
	} else if (bottom) {
		header->type = mplsx_be16(
			payload_expose(header + 1, xdp_end(ctx), walk->lse, walk->pipe ? 0 : ttl));
		if (!header->type)
			return xdp_drop(MPLSX_DROP_BAD_PAYLOAD);
	} else {
		__u8 *exposed = (__u8 *)(header + 1);

		if (!packet_has(exposed, LSE_SIZE, xdp_end(ctx)))
			return xdp_drop(MPLSX_DROP_TRUNCATED);
		if (!walk->pipe)
			exposed[LSE_SIZE - 1] = ttl;
	}

	/* A redirect that the port cannot take is lost uncounted, so TC sends all others. */
	if (packet->looped || !(packet->port->flags & EBPF_PORT_NATIVE) ||
	    !(adjacency->flags & MPLSX_ADJACENCY_XDP_XMIT) ||
	    walk->length - removed * LSE_SIZE + sizeof(*header) != ctx->data_end - ctx->data)
		return hand_to_tc(header, config->cookie, MARK_SEND, path->adjacency);

	mac_copy(header->dst, adjacency->dst_mac);
	mac_copy(header->src, adjacency->src_mac);
	return (int)bpf_redirect(adjacency->ifindex, 0);
}

MPLSX_INLINE int switch_labels(const struct packet *packet)
{
	struct mplsx_punt exception = { .in_ifindex = packet->in_ifindex };
	struct xdp_md *ctx = packet->ctx;
	struct stack_walk walk = {
		.space = packet->port->space,
		.length = bpf_xdp_get_buff_len(ctx) - sizeof(struct frame_header),
		.pipe = packet->config->settings.pipe_ttl != 0,
		.count = !packet->injected,
	};
	enum mplsx_drop verdict = stack_walk(&walk, xdp_stack(ctx), xdp_end(ctx));
	int action;

	if (verdict)
		return xdp_drop(verdict);
	walk.consumed = forget_value(packet->config, walk.consumed) & (2 * MPLSX_MAX_LOOKUPS - 1);

	if (walk.entry && walk.entry->action == MPLSX_ACTION_FORWARD)
		action = forward(packet, &walk, &exception);
	else
		action = deliver(packet, &walk, &exception);
	if (action != XDP_PUNT)
		return action;

	if (exception.reason == MPLSX_PUNT_TTL_EXPIRED)
		count_drop(MPLSX_DROP_TTL_EXPIRED);
	else if (exception.reason == MPLSX_PUNT_TOO_BIG)
		count_drop(MPLSX_DROP_TOO_BIG);
	punt(ctx, packet->config, &exception);
	return XDP_DROP;
}

/* Push a route's labels on a packet that the kernel has routed, segmented and summed. */
MPLSX_INLINE int impose(struct xdp_md *ctx, const struct ebpf_config *config,
			struct frame_header *header)
{
	const __u8 stand_in[MPLSX_MAC_SIZE] __attribute__((aligned(2))) = MPLSX_STAND_IN_MAC;
	struct mplsx_key key = { .space = MPLSX_SPACE_IMPOSITION, .label = header->mark.id };
	const struct mplsx_entry *entry = table_entry(&key);
	const struct mplsx_adjacency *adjacency;
	struct frame_header old = *header;
	__u32 depth, length, ttl;

	if (!entry)
		return xdp_drop(MPLSX_DROP_UNKNOWN_IMPOSITION);
	adjacency = table_adjacency(entry->path.adjacency);
	if (!adjacency || adjacency->state == MPLSX_ADJACENCY_DOWN)
		return xdp_drop(MPLSX_DROP_NEXT_HOP_DOWN);
	/* Otherwise the kernel has found the neighbour, and we need not have heard yet. */
	if (mac_equal(old.dst, stand_in)) {
		if (adjacency->state != MPLSX_ADJACENCY_UP)
			return xdp_drop(MPLSX_DROP_NO_NEIGHBOR);
		mac_copy(old.dst, adjacency->dst_mac);
	}

	switch (ip_version(header + 1, xdp_end(ctx))) {
	case 4:
		ttl = ((struct ip4_header *)(header + 1))->ttl;
		break;
	case 6:
		ttl = ((struct ip6_header *)(header + 1))->hop_limit;
		break;
	default:
		return xdp_drop(MPLSX_DROP_BAD_PAYLOAD);
	}
	if (config->settings.pipe_ttl)
		ttl = config->settings.pipe_ttl;

	/* The route's MTU has made the kernel fragment or complain already. */
	depth = entry->path.depth;
	length = bpf_xdp_get_buff_len(ctx) - sizeof(*header) + depth * LSE_SIZE;
	if (length > adjacency->mtu)
		return xdp_drop(MPLSX_DROP_TOO_BIG);

	header = xdp_resize(ctx, -(int)depth);
	if (!header ||
	    !stack_write(header + 1, xdp_end(ctx), &entry->path, depth, LSE_BOTTOM | ttl, ttl))
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	header->type = mplsx_be16(ETHERTYPE_MPLS_UNICAST);
	table_count(&key, length);
	return hand_to_tc(header, old.dst, MARK_SEND, entry->path.adjacency);
}

SEC("xdp.frags")
int mplsx_port_xdp(struct xdp_md *ctx)
{
	struct packet packet = { .ctx = ctx, .in_ifindex = ctx->ingress_ifindex };
	const struct frame_header *header = xdp_resize(ctx, 0);

	if (!header || header->type != mplsx_be16(ETHERTYPE_MPLS_UNICAST))
		return XDP_PASS;
	packet.config = table_config();
	packet.port = table_port(packet.in_ifindex);
	if (!packet.config || !packet.port || !(packet.port->flags & MPLSX_PORT_RECEIVES))
		return XDP_PASS;
	/* A switch floods frames for others too; a macvlan device may want them. */
	if (!mac_equal(header->dst, packet.port->mac))
		return XDP_PASS;
	return switch_labels(&packet);
}

SEC("xdp.frags")
int mplsx_loop_xdp(struct xdp_md *ctx)
{
	struct packet packet = { .ctx = ctx, .config = table_config(), .looped = true };
	struct frame_header *header = xdp_resize(ctx, 0);

	if (!header || !packet.config)
		return XDP_DROP;
	if (header->mark.kind == MARK_IMPOSE)
		return impose(ctx, packet.config, header);
	/* Anything else is this machine's own chatter, such as LLDP. */
	if (header->mark.kind != MARK_RECEIVED && header->mark.kind != MARK_INJECTED)
		return XDP_DROP;

	packet.injected = header->mark.kind == MARK_INJECTED;
	packet.in_ifindex = header->mark.id;
	packet.port = table_port(packet.in_ifindex);
	if (!packet.port)
		return xdp_drop(MPLSX_DROP_PORT_DISABLED);
	return switch_labels(&packet);
}

#endif
