/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Switching a labelled packet in XDP. */
#ifndef MPLSX_SWITCH_BPF_H
#define MPLSX_SWITCH_BPF_H

#include "dataplane/ebpf/copy.bpf.h"
#include "dataplane/ebpf/frame.bpf.h"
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
	/* Its top label is a LAN's context label. */
	__u32 lan;
	/* The space of its top label, and whether it has been here before; see struct revisit. */
	__u32 space;
	__u32 buds;
	__u32 purpose;
};

MPLSX_INLINE enum revisit_purpose purpose(const struct packet *packet)
{
	return packet->looped ? forget(&packet->config->settings, packet->purpose) : REVISIT_NONE;
}

MPLSX_INLINE struct revisit revisit_of(const struct packet *packet, enum revisit_purpose why)
{
	return (struct revisit){ packet->space, packet->buds, why };
}

/* Would the IP stack send this packet on, rather than take it for itself? */
MPLSX_INLINE bool payload_is_routed(struct xdp_md *ctx, __u32 consumed, __u32 ifindex)
{
	const void *payload = packet_at(xdp_stack(ctx), (__u64)consumed * LSE_SIZE);
	struct bpf_fib_lookup fib = { .ifindex = ifindex };
	const struct ip4_header *ip4 = payload;
	const struct ip6_header *ip6 = payload;
	long result;

	switch (ip_version(payload, xdp_end(ctx))) {
	case 4:
		fib.family = FAMILY_IP4;
		fib.ipv4_src = ip4->source;
		fib.ipv4_dst = ip4->destination;
		/* The lookup would find a default route for a group too. */
		if (address_is_group(4, (__u32[4]){ ip4->destination }))
			return false;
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

/* The functions below return this after filling in why zebra must see the packet. */
#define XDP_PUNT (-1)

/* Pop the last label and give the packet to the IP stack, which counts the hop. */
MPLSX_INLINE int deliver(const struct packet *packet, const struct stack_walk *walk,
			 struct mplsx_punt *exception)
{
	const struct mplsx_port *port = packet->port;
	__u32 vrf_ifindex = port->vrf_ifindex;
	__u8 ttl = walk->lse & LSE_TTL_MASK;
	struct mplsx_match_key group = {};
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

	if (packet->config->settings.pipe_ttl) {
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
	header = xdp_resize(packet->ctx, (int)walk->consumed * LSE_SIZE);
	if (!header)
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	mac_copy(header->dst, port->mac);
	mac_copy(header->src, old.src);
	header->type = mplsx_be16(payload_expose(header + 1, xdp_end(packet->ctx), walk->lse, ttl));
	if (!header->type)
		return xdp_drop(MPLSX_DROP_BAD_PAYLOAD);

	match_key_read(&group, header + 1, xdp_end(packet->ctx));
	if (vrf_ifindex == MPLSX_DEFAULT_VRF_IFINDEX && match_key_is_group(&group)) {
		const struct mplsx_match *match;

		match_key_drop_source(&group, MPLSX_MATCH_DELIVERY);
		match = table_match(&group);
		if (!match)
			return xdp_drop(MPLSX_DROP_NO_RECEIVER);
		return hand_to_tc(header, packet->config->cookie, MARK_DISTRIBUTE, match->target);
	}

	if (vrf_ifindex != port->vrf_ifindex)
		return hand_to_tc(header, packet->config->cookie, MARK_SEND, adjacency_id);
	if (packet->looped)
		return hand_to_tc(header, port->mac, MARK_DELIVER, packet->in_ifindex);
	return XDP_PASS;
}

/* The packet is ready for a neighbour that is out of reach. */
MPLSX_INLINE struct frame_header *enter_bypass(struct xdp_md *ctx,
					       const struct mplsx_settings *settings,
					       const struct bypass_choice *bypass, __u16 type)
{
	__u32 depth = bypass->path->depth;
	struct frame_header *header = xdp_resize(ctx, -(int)depth * LSE_SIZE);

	if (!header)
		return NULL;
	header->type = depth ? mplsx_be16(ETHERTYPE_MPLS) : type;
	if (depth && !bypass_write(settings, header + 1, xdp_end(ctx), bypass->path, is_mpls(type)))
		return NULL;
	table_count(&bypass->key, bpf_xdp_get_buff_len(ctx) - sizeof(*header));
	return header;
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
	__u32 pipe_ttl = config->settings.pipe_ttl;
	bool bottom = walk->lse & LSE_BOTTOM;
	__u32 ttl = walk->lse & LSE_TTL_MASK;
	struct bypass_choice bypass = {};
	struct frame_header *header;
	enum mplsx_drop verdict;
	__u32 depth, added = 0;
	int removed;

	if (entry->path_count > 1)
		path = group_choose(&config->settings, entry,
				    flow_hash(&config->settings, config->hash_seed, xdp_stack(ctx),
					      xdp_end(ctx)));
	adjacency = table_adjacency(path->adjacency);
	if (!adjacency)
		return xdp_drop(MPLSX_DROP_NEXT_HOP_DOWN);
	depth = path->depth;
	removed = ((int)walk->consumed - (int)depth) * LSE_SIZE;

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
	if (adjacency->flags & MPLSX_ADJACENCY_UPSTREAM && (depth || !bottom))
		return xdp_drop(verdict ?: MPLSX_DROP_ASSIGNMENT_MISMATCH);
	if (verdict) {
		if (!bypass_choose(&bypass, &config->settings, path, adjacency))
			return xdp_drop(verdict);
		adjacency = bypass.adjacency;
		added = bypass.path->depth * LSE_SIZE;
	}
	exception->mtu = adjacency->mtu + removed - added;
	if (walk->length > exception->mtu) {
		exception->reason = stack_may_fragment(xdp_stack(ctx), xdp_end(ctx))
					    ? MPLSX_PUNT_FRAGMENT
					    : MPLSX_PUNT_TOO_BIG;
		return XDP_PUNT;
	}

	header = xdp_resize(ctx, removed);
	if (!header)
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	header->type = mplsx_be16(ETHERTYPE_MPLS);
	if (depth) {
		if (!stack_write(header + 1, xdp_end(ctx), path, depth,
				 (walk->lse & ~LSE_TTL_MASK) | ttl, pipe_ttl ?: ttl))
			return xdp_drop(MPLSX_DROP_NO_ROOM);
	} else if (bottom) {
		header->type = mplsx_be16(
			payload_expose(header + 1, xdp_end(ctx), walk->lse, pipe_ttl ? 0 : ttl));
		if (!header->type)
			return xdp_drop(MPLSX_DROP_BAD_PAYLOAD);
	} else if (!stack_expose(header + 1, xdp_end(ctx), pipe_ttl ? 0 : ttl)) {
		return xdp_drop(MPLSX_DROP_TRUNCATED);
	}

	if (bypass.path) {
		header = enter_bypass(ctx, &config->settings, &bypass, header->type);
		if (!header)
			return xdp_drop(MPLSX_DROP_NO_ROOM);
		path = bypass.path;
	}

	/* A redirect that the port cannot take is lost uncounted, so TC sends all others. */
	if (packet->looped || !(packet->port->flags & EBPF_PORT_NATIVE) ||
	    !(adjacency->flags & MPLSX_ADJACENCY_XDP_XMIT) ||
	    walk->length - removed + added + sizeof(*header) != ctx->data_end - ctx->data)
		return hand_to_tc(header, config->cookie, MARK_SEND, path->adjacency);

	mac_copy(header->dst, adjacency->dst_mac);
	mac_copy(header->src, adjacency->src_mac);
	return (int)bpf_redirect(adjacency->ifindex, 0);
}

/* Only TC can copy a packet, and only on the loop device do we ask it to. */
MPLSX_INLINE int replicate(const struct packet *packet, const struct stack_walk *walk,
			   struct mplsx_punt *exception)
{
	const struct mplsx_entry *entry = walk->entry;
	struct frame_header *header;

	if (!packet->looped || purpose(packet) != REVISIT_COPY) {
		bool bud = entry->flags & (MPLSX_ENTRY_BUD_LOOKUP | MPLSX_ENTRY_BUD_CONTEXT);
		enum mark_kind kind = bud ? MARK_BUD : MARK_TREE;

		header = xdp_resize(packet->ctx, 0);
		if (!header)
			return xdp_drop(MPLSX_DROP_TRUNCATED);
		if (!packet->looped)
			return hand_to_tc(header, packet->config->cookie, kind, walk->space);
		header->revisit = revisit_of(packet, REVISIT_COPY);
		header->mark = (struct mark){ kind, packet->in_ifindex };
		return XDP_PASS;
	}

	if ((walk->lse & LSE_TTL_MASK) <= 1) {
		exception->reason = MPLSX_PUNT_TTL_EXPIRED;
		if (walk->lse & LSE_BOTTOM)
			exception->vrf_ifindex = packet->in_ifindex;
		return XDP_PUNT;
	}
	return start_copying(packet->ctx, (int)walk->consumed * LSE_SIZE, entry,
			     (struct copy_job){ .lse = walk->lse - 1 });
}

MPLSX_INLINE bool taken_by_responder(const struct packet *packet, const struct stack_walk *start)
{
	struct mplsx_punt exception = { .in_ifindex = packet->in_ifindex };
	struct xdp_md *ctx = packet->ctx;
	const struct mplsx_settings *settings = start->settings;
	enum oam_kind kind =
		forget(settings, stack_oam_kind(settings, xdp_stack(ctx), xdp_end(ctx)));

	if (!forget(settings, kind) ||
	    !forget(settings, oam_claims(&exception, kind, *start, xdp_stack(ctx), xdp_end(ctx))))
		return false;
	punt_oam(ctx, (void *)bpf_xdp_load_bytes, sizeof(struct frame_header), start->length,
		 packet->port, &exception);
	return true;
}

MPLSX_INLINE int switch_labels(const struct packet *packet)
{
	struct mplsx_punt exception = { .in_ifindex = packet->in_ifindex };
	const struct mplsx_settings *settings = &packet->config->settings;
	struct xdp_md *ctx = packet->ctx;
	struct stack_walk walk = {
		.settings = settings,
		.space = packet->space,
		.length = bpf_xdp_get_buff_len(ctx) - sizeof(struct frame_header),
		.lan = packet->lan,
		.counted = packet->purpose & (REVISIT_INJECTED | REVISIT_COPY),
		.buds = packet->buds,
	};
	struct frame_header resume;
	enum mplsx_drop verdict;
	int action;

	if (packet->port->flags & MPLSX_PORT_BOUNDARY && purpose(packet) == REVISIT_NONE &&
	    stack_is_internal(settings, xdp_stack(ctx), xdp_end(ctx)))
		return xdp_drop(MPLSX_DROP_BOUNDARY);

	if (taken_by_responder(packet, &walk))
		return XDP_DROP;

	verdict = stack_walk(&walk, xdp_stack(ctx), xdp_end(ctx));
	if (verdict)
		return xdp_drop(verdict);
	walk.consumed = forget(settings, walk.consumed) & (2 * MPLSX_MAX_LOOKUPS - 1);
	walk.lse = forget(settings, walk.lse);
	walk.key = (struct mplsx_key){ forget(settings, walk.key.space),
				       forget(settings, walk.key.label) };

	if (settings->sources.count_transit && walk_counts(&walk) && !(walk.lse & LSE_BOTTOM))
		count_in_transit(&walk, xdp_stack(ctx), xdp_end(ctx));
	if (!walk.entry || walk.entry->action == MPLSX_ACTION_LOOKUP)
		action = deliver(packet, &walk, &exception);
	else if (walk.entry->action == MPLSX_ACTION_FORWARD)
		action = forward(packet, &walk, &exception);
	else
		action = replicate(packet, &walk, &exception);
	if (action != XDP_PUNT)
		return action;

	resume = (struct frame_header){
		.revisit = revisit_of(packet, purpose(packet) == REVISIT_COPY ? REVISIT_COPY
									      : REVISIT_INJECTED),
		.mark = { MARK_REVISIT, packet->in_ifindex },
		.type = mplsx_be16(ETHERTYPE_MPLS),
	};
	punt(ctx, (void *)bpf_xdp_load_bytes, sizeof(resume), walk.length, packet->config,
	     &exception, &resume);
	return XDP_DROP;
}

#endif
