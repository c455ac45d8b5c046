/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The XDP programs: of a port, and of the loop device. */
#ifndef MPLSX_XDP_BPF_H
#define MPLSX_XDP_BPF_H

#include "dataplane/ebpf/swap.bpf.h"
#include "dataplane/ebpf/switch.bpf.h"

MPLSX_INLINE int too_big_to_impose(struct xdp_md *ctx, const struct ebpf_config *config,
				   __u32 origin, __u32 mtu)
{
	struct mplsx_punt exception = { .reason = MPLSX_PUNT_TOO_BIG,
					.bare = true,
					.in_ifindex = origin,
					.vrf_ifindex = origin,
					.mtu = mtu };

	if (!origin || ip_may_fragment(xdp_stack(ctx), xdp_end(ctx)))
		return xdp_drop(MPLSX_DROP_TOO_BIG);
	punt(ctx, (void *)bpf_xdp_load_bytes, sizeof(struct frame_header),
	     bpf_xdp_get_buff_len(ctx) - sizeof(struct frame_header), config, &exception,
	     &(struct frame_header){});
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
	__u32 origin = old.mark.kind == MARK_IMPOSE_FROM ? old.origin : 0;
	struct bypass_choice bypass = {};
	__u32 depth, length, ttl, added = 0;

	if (!entry)
		return xdp_drop(MPLSX_DROP_UNKNOWN_IMPOSITION);
	if (ip_may_not_be_labelled(header + 1, xdp_end(ctx)))
		return xdp_drop(MPLSX_DROP_BAD_PAYLOAD);
	adjacency = table_adjacency(entry->path.adjacency);
	if (!adjacency)
		return xdp_drop(MPLSX_DROP_NEXT_HOP_DOWN);
	if (adjacency->state == MPLSX_ADJACENCY_DOWN) {
		if (!bypass_choose(&bypass, &config->settings, &entry->path, adjacency))
			return xdp_drop(MPLSX_DROP_NEXT_HOP_DOWN);
		adjacency = bypass.adjacency;
		added = bypass.path->depth * LSE_SIZE;
		mac_copy(old.dst, adjacency->dst_mac);
	} else if (origin || mac_equal(old.dst, stand_in)) {
		/* Otherwise the kernel has found the neighbour, and we need not have heard yet. */
		if (adjacency->state != MPLSX_ADJACENCY_UP)
			return xdp_drop(MPLSX_DROP_NO_NEIGHBOR);
		mac_copy(old.dst, adjacency->dst_mac);
	}

	if (adjacency->flags & MPLSX_ADJACENCY_UPSTREAM)
		return xdp_drop(MPLSX_DROP_ASSIGNMENT_MISMATCH);

	ttl = ip_ttl(header + 1, xdp_end(ctx));
	if (config->settings.pipe_ttl)
		ttl = config->settings.pipe_ttl;

	/* Mostly, the route's MTU has made the kernel fragment or complain already. */
	depth = entry->path.depth;
	length = bpf_xdp_get_buff_len(ctx) - sizeof(*header) + depth * LSE_SIZE;
	if (length + added > adjacency->mtu)
		return too_big_to_impose(ctx, config, origin,
					 adjacency->mtu - added - depth * LSE_SIZE);

	header = xdp_resize(ctx, -(int)depth * LSE_SIZE);
	if (!header ||
	    !stack_write(header + 1, xdp_end(ctx), &entry->path, depth, LSE_BOTTOM | ttl, ttl))
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	header->type = mplsx_be16(ETHERTYPE_MPLS);
	table_count(&key, length);
	meter_imposition(entry);
	if (!bypass.path)
		return hand_to_tc(header, old.dst, MARK_SEND, entry->path.adjacency);

	header = enter_bypass(ctx, &config->settings, &bypass, header->type);
	return header ? hand_to_tc(header, old.dst, MARK_SEND, bypass.path->adjacency)
		      : xdp_drop(MPLSX_DROP_NO_ROOM);
}

MPLSX_INLINE int send_own(struct xdp_md *ctx, const struct ebpf_config *config,
			  struct frame_header *header)
{
	struct own_packet own = header->own;

	if (own.query_at &&
	    !query_stamp((void *)stack_below(&config->settings, header + 1, own.query_at),
			 xdp_end(ctx), own.egress))
		return xdp_drop(MPLSX_DROP_TRUNCATED);
	return hand_to_tc(header, config->cookie, MARK_SEND, header->mark.id);
}

/* IP multicast into its branches, at a head end or a leaf. */
MPLSX_INLINE int fan_out(struct xdp_md *ctx, const struct ebpf_config *config,
			 struct frame_header *header)
{
	struct mplsx_key key = { .space = MPLSX_SPACE_MULTICAST, .label = header->mark.id };
	const struct mplsx_entry *entry = table_entry(&key);
	__u8 ttl = ip_ttl(header + 1, xdp_end(ctx));
	struct copy_job job = { .lse = LSE_BOTTOM };

	if (!entry)
		return xdp_drop(MPLSX_DROP_NO_RECEIVER);
	table_count(&key, bpf_xdp_get_buff_len(ctx) - sizeof(*header));

	if (header->mark.kind == MARK_DISTRIBUTE) {
		job.lse |= ttl;
		job.flags = COPY_DISTRIBUTE;
	} else if (ttl > 1) {
		payload_expose(header + 1, xdp_end(ctx), NO_EXPLICIT_NULL, ttl - 1);
		job.lse |= config->settings.pipe_ttl ?: ttl - 1U;
	} else {
		return xdp_drop(MPLSX_DROP_TTL_EXPIRED);
	}
	return start_copying(ctx, 0, entry, job);
}

/* RFC 5332 section 4: the frame says in which space its top label is. */
MPLSX_INLINE enum mplsx_drop enter_from_link(struct packet *packet,
					     const struct frame_header *header)
{
	bool upstream = header->type == mplsx_be16(ETHERTYPE_MPLS_UPSTREAM);

	if (mac_is_group(header->dst) && !mac_is_mpls_group(header->dst))
		return MPLSX_DROP_NOT_UNICAST;
	if (upstream && !mac_is_group(header->dst))
		return MPLSX_DROP_WRONG_ETHERTYPE;
	if (upstream && !packet->port->lan_space)
		return MPLSX_DROP_UNKNOWN_LAN_CONTEXT;
	packet->lan = upstream;
	packet->space = upstream ? packet->port->lan_space : packet->port->space;
	return MPLSX_DROP_NONE;
}

/* RFC 5331 section 7: the outer source says so. */
MPLSX_INLINE enum mplsx_drop enter_from_tunnel(struct packet *packet)
{
	struct xdp_md *ctx = packet->ctx;
	struct mplsx_match_key key = {};
	const struct mplsx_match *match;
	struct frame_header *header;

	key.kind = match_key_read(&key, xdp_stack(ctx), xdp_end(ctx)) == PROTOCOL_GRE
			   ? MPLSX_MATCH_GRE_TUNNEL
			   : MPLSX_MATCH_IP_TUNNEL;
	match = table_match(&key);
	if (!match)
		return MPLSX_DROP_UNKNOWN_TUNNEL_SOURCE;
	if (!tunnel_packet_is_sound(&key, match->upstream, xdp_stack(ctx), xdp_end(ctx)))
		return MPLSX_DROP_BAD_TUNNEL_PACKET;

	header = xdp_resize(ctx, (int)tunnel_overhead(key.ip_version, key.kind));
	if (!header)
		return MPLSX_DROP_TRUNCATED;
	header->type = mplsx_be16(ETHERTYPE_MPLS);
	packet->space = match->target;
	return MPLSX_DROP_NONE;
}

SEC("xdp.frags")
int mplsx_port_xdp(struct xdp_md *ctx)
{
	struct packet packet = { .ctx = ctx, .in_ifindex = ctx->ingress_ifindex };
	const struct frame_header *header = xdp_resize(ctx, 0);
	enum mplsx_drop verdict;

	if (!header || !is_mpls(header->type))
		return XDP_PASS;
	packet.config = table_config();
	packet.port = table_port_quickly(packet.in_ifindex);
	if (!packet.config || !packet.port || !(packet.port->flags & MPLSX_PORT_RECEIVES))
		return XDP_PASS;
	if (mac_equal(header->dst, packet.port->mac)) {
		int action = swap_plainly(ctx, &packet.config->settings, packet.port);

		if (action != NO_PLAIN_SWAP)
			return action;
	} else if (!mac_is_group(header->dst)) {
		/* A switch floods frames for others too; a macvlan device may want them. */
		return XDP_PASS;
	}

	/* Anew, so that the verifier checks what follows once, however we came here. */
	header = xdp_resize(ctx, 0);
	packet.port = table_port(packet.in_ifindex);
	if (!header || !packet.port)
		return XDP_PASS;
	verdict = enter_from_link(&packet, header);
	packet.lan = forget(&packet.config->settings, packet.lan);
	return verdict ? xdp_drop(verdict) : switch_labels(&packet);
}

SEC("xdp.frags")
int mplsx_loop_xdp(struct xdp_md *ctx)
{
	struct packet packet = { .ctx = ctx, .config = table_config(), .looped = true };
	struct frame_header *header = xdp_resize(ctx, 0);
	enum mplsx_drop verdict = MPLSX_DROP_NONE;

	if (!header || !packet.config)
		return XDP_DROP;
	switch (header->mark.kind) {
	case MARK_IMPOSE:
	case MARK_IMPOSE_FROM:
		return impose(ctx, packet.config, header);
	case MARK_STEER:
	case MARK_DISTRIBUTE:
		return fan_out(ctx, packet.config, header);
	case MARK_COPY:
		return resume_copying(ctx, header);
	case MARK_OWN:
		return send_own(ctx, packet.config, header);
	case MARK_SEND:
		return XDP_PASS;
	case MARK_RECEIVED:
	case MARK_TUNNELLED:
	case MARK_REVISIT:
		break;
	default:
		/* This machine's own chatter, such as LLDP. */
		return XDP_DROP;
	}

	packet.in_ifindex = header->mark.id;
	packet.port = table_port(packet.in_ifindex);
	if (!packet.port)
		return xdp_drop(MPLSX_DROP_PORT_DISABLED);
	if (header->mark.kind == MARK_RECEIVED) {
		verdict = enter_from_link(&packet, header);
	} else if (header->mark.kind == MARK_TUNNELLED) {
		verdict = enter_from_tunnel(&packet);
	} else {
		packet.space = header->revisit.space;
		packet.buds = header->revisit.buds;
		packet.purpose = header->revisit.purpose;
	}
	if (verdict)
		return xdp_drop(verdict);

	packet.lan = forget(&packet.config->settings, packet.lan);
	packet.space = forget(&packet.config->settings, packet.space);
	packet.buds = forget(&packet.config->settings, packet.buds);
	packet.purpose = forget(&packet.config->settings, packet.purpose);
	return switch_labels(&packet);
}

#endif
