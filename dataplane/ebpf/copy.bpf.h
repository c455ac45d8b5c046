/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Replication. TC puts each branch's headers in front of the packet and sends a
 * copy. It can grow a packet but not shrink one, and the verifier limits its
 * loop, so now and then the packet goes round through XDP for a new start.
 */
#ifndef MPLSX_COPY_BPF_H
#define MPLSX_COPY_BPF_H

#include "dataplane/ebpf/frame.bpf.h"
#include "dataplane/ebpf/punt.bpf.h"

#define COPIES_PER_ROUND 8

/* In XDP: take the labels that were used up off the packet, and hand it to TC. */
MPLSX_INLINE int start_copying(struct xdp_md *ctx, int removed, const struct mplsx_entry *entry,
			       struct copy_job job)
{
	struct frame_header *header = xdp_resize(ctx, removed);

	if (!header)
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	job.lse &= LSE_TC_MASK | LSE_BOTTOM | LSE_TTL_MASK;
	header->type = mplsx_be16(ETHERTYPE_MPLS);
	return hand_to_tc(header, (const __u8 *)&job, MARK_COPY, entry->group);
}

MPLSX_INLINE int resume_copying(struct xdp_md *ctx, struct frame_header *header)
{
	struct frame_header old = *header;

	header = xdp_resize(ctx, old.job.leftover);
	if (!header)
		return xdp_drop(MPLSX_DROP_NO_ROOM);
	old.job.leftover = 0;
	*header = old;
	return XDP_PASS;
}

struct copy {
	const struct mplsx_path *path;
	const struct mplsx_adjacency *adjacency;
	const struct copy_job *job;
	__u32 pipe_ttl;
	/* The size of the packet, and of the headers that go before the path's labels. */
	__u32 length;
	__u32 prefix;
};

/* The branch pops the last label, or delivers what was popped. */
MPLSX_INLINE enum mplsx_drop dress_bare(const struct copy *copy, struct frame_header *header,
					void *payload, const void *end)
{
	__u8 kind = copy->adjacency->key.kind;
	__u8 ttl = copy->job->lse & LSE_TTL_MASK;
	struct mplsx_match_key group = {};

	if (!(copy->job->flags & COPY_DISTRIBUTE)) {
		if (copy->pipe_ttl)
			ttl = 0;
	} else if (kind != MPLSX_ADJACENCY_SOCKETS) {
		if (ttl <= 1)
			return MPLSX_DROP_TTL_EXPIRED;
		ttl--;
	}
	header->type = mplsx_be16(payload_expose(payload, end, NO_EXPLICIT_NULL, ttl));
	if (!header->type)
		return MPLSX_DROP_BAD_PAYLOAD;

	match_key_read(&group, payload, end);
	if (kind != MPLSX_ADJACENCY_LINK)
		mac_of_group(header->dst, group.ip_version, group.ends.destination);
	return MPLSX_DROP_NONE;
}

/* Write a branch's headers into the room made for them, and its Ethernet header into *header. */
MPLSX_INLINE enum mplsx_drop dress(struct __sk_buff *skb, const struct copy *copy,
				   struct frame_header *header)
{
	const struct mplsx_adjacency *adjacency = copy->adjacency;
	char *outer = (char *)tc_start(skb) + sizeof(*header);
	char *stack = packet_at(outer, copy->prefix & 0x3c);
	__u32 ttl = copy->job->lse & LSE_TTL_MASK;
	const void *end = tc_end(skb);
	__u32 depth = copy->path->depth;

	mac_copy(header->dst, adjacency->dst_mac);
	mac_copy(header->src, adjacency->src_mac);
	header->type = mplsx_be16(ETHERTYPE_MPLS);
	if (!depth && copy->job->lse & LSE_BOTTOM)
		return dress_bare(copy, header, outer, end);
	if (!depth)
		return stack_expose(outer, end, copy->pipe_ttl ? 0 : ttl) ? MPLSX_DROP_NONE
									  : MPLSX_DROP_TRUNCATED;

	if (!stack_write(stack, end, copy->path, depth, copy->job->lse, copy->pipe_ttl ?: ttl))
		return MPLSX_DROP_NO_ROOM;
	if (adjacency->key.kind == MPLSX_ADJACENCY_TUNNEL) {
		header->type = mplsx_be16(
			tunnel_write(outer, end, adjacency, copy->length + depth * LSE_SIZE));
		return header->type ? MPLSX_DROP_NONE : MPLSX_DROP_NO_ROOM;
	}
	if (adjacency->key.kind != MPLSX_ADJACENCY_LAN)
		return MPLSX_DROP_NONE;

	if (copy->prefix) {
		if (!packet_has(outer, LSE_SIZE, end))
			return MPLSX_DROP_NO_ROOM;
		*(wire32 *)outer =
			mplsx_be32(adjacency->context_label << LSE_LABEL_SHIFT |
				   (copy->job->lse & LSE_TC_MASK) | (copy->pipe_ttl ?: ttl));
		header->type = mplsx_be16(ETHERTYPE_MPLS_UPSTREAM);
	}
	mac_of_label(header->dst, stack_label_at(outer, end, adjacency->mac_label));
	return MPLSX_DROP_NONE;
}

MPLSX_INLINE void send_copy(struct __sk_buff *skb, const struct ebpf_config *config,
			    const struct copy *copy)
{
	const struct mplsx_adjacency *adjacency = copy->adjacency;
	struct frame_header header;
	enum mplsx_drop verdict = dress(skb, copy, &header);
	__u32 ifindex = adjacency->ifindex;

	if (verdict) {
		count_drop(verdict);
		return;
	}
	/* These go by the kernel's idea of the packet, which the loop device puts right. */
	if (adjacency->flags & MPLSX_ADJACENCY_RAW ||
	    adjacency->key.kind == MPLSX_ADJACENCY_SOCKETS) {
		header.mark = (struct mark){ MARK_SEND, copy->path->adjacency };
		ifindex = config->loop_ifindex;
	}
	tc_copy(skb, &header, ifindex);
}

/* zebra fragments the packet for this one path, or tells its source. */
MPLSX_INLINE void punt_too_big(struct __sk_buff *skb, const struct ebpf_config *config,
			       const struct frame_header *header, __u32 ifindex, __u32 mtu)
{
	__u32 offset = sizeof(*header) + (header->job.leftover & ~(LSE_SIZE - 1));
	const char *packet = packet_at(tc_start(skb), offset);
	struct frame_header resume = *header;
	struct mplsx_punt exception = {
		.bare = !!(header->job.lse & LSE_BOTTOM),
		.in_ifindex = ifindex,
		.mtu = mtu,
	};
	bool may_fragment = exception.bare ? ip_may_fragment(packet, tc_end(skb))
					   : stack_may_fragment(packet, tc_end(skb));

	exception.reason = may_fragment ? MPLSX_PUNT_FRAGMENT : MPLSX_PUNT_TOO_BIG;
	exception.vrf_ifindex = exception.bare ? ifindex : 0;
	resume.job.leftover = 0;
	resume.job.flags |= COPY_SINGLE;
	punt(skb, (void *)bpf_skb_load_bytes, offset, skb->len - offset, config, &exception,
	     &resume);
}

enum copy_step {
	COPY_NEXT,
	COPY_ROUND_OVER,
	COPY_FINISHED,
	COPY_TOO_BIG
};

/* Deal with the job's next path. If that is too big, *copy says for what. */
MPLSX_INLINE enum copy_step copy_step(struct __sk_buff *skb, const struct ebpf_config *config,
				      struct frame_header *header, struct copy *copy)
{
	struct mplsx_key key = { .space = header->mark.id, .label = header->job.next_path };
	const struct mplsx_entry *member = table_entry(&key);
	struct copy_job *job = &header->job;
	enum mplsx_drop verdict;
	__u32 labels, size;

	if (!member)
		return COPY_FINISHED;
	copy->path = &member->path;
	copy->adjacency = table_adjacency(member->path.adjacency);
	verdict = adjacency_verdict(copy->adjacency);
	if (!verdict && (member->path.depth || !(job->lse & LSE_BOTTOM)) &&
	    !assignment_fits(copy->path, copy->adjacency))
		verdict = MPLSX_DROP_ASSIGNMENT_MISMATCH;
	if (verdict) {
		count_drop(verdict);
		return COPY_NEXT;
	}

	copy->prefix = forget(&config->settings, path_prefix_size(copy->path, copy->adjacency));
	size = copy->prefix + member->path.depth * LSE_SIZE;
	if (size < job->leftover)
		return COPY_ROUND_OVER;
	labels = copy->adjacency->key.kind == MPLSX_ADJACENCY_TUNNEL ? size - copy->prefix : size;
	if (copy->length + labels > copy->adjacency->mtu) {
		copy->length = copy->adjacency->mtu > labels ? copy->adjacency->mtu - labels : 0;
		return COPY_TOO_BIG;
	}

	if (size > job->leftover && bpf_skb_change_head(skb, size - job->leftover, 0)) {
		count_drop(MPLSX_DROP_NO_ROOM);
		return COPY_NEXT;
	}
	job->leftover = size;
	send_copy(skb, config, copy);
	return COPY_NEXT;
}

MPLSX_INLINE int make_copies(struct __sk_buff *skb, const struct ebpf_config *config,
			     struct frame_header *header)
{
	struct copy copy = {
		.job = &header->job,
		.pipe_ttl = config->settings.pipe_ttl,
		.length = skb->len - sizeof(*header),
	};
	enum copy_step step = COPY_NEXT;

	for (int i = 0; i < COPIES_PER_ROUND; i++) {
		step = copy_step(skb, config, header, &copy);
		if (step != COPY_NEXT || header->job.flags & COPY_SINGLE)
			break;
		header->job.next_path++;
	}
	if (step == COPY_TOO_BIG) {
		punt_too_big(skb, config, header, copy.adjacency->ifindex, copy.length);
		header->job.next_path++;
	}
	if (step == COPY_FINISHED || header->job.flags & COPY_SINGLE)
		return TC_ACT_SHOT;
	return tc_redirect(skb, header, config->loop_ifindex, 0);
}

#endif
