/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a label stack means: the rules that every forwarder shares. The file
 * that includes this one supplies the tables, and moves the packet.
 */
#ifndef MPLSX_SWITCHING_H
#define MPLSX_SWITCHING_H

#include "dataplane/packet.h"
#include "dataplane/tables.h"

MPLSX_INLINE const struct mplsx_entry *table_entry(const struct mplsx_key *key);
MPLSX_INLINE const struct mplsx_adjacency *table_adjacency(__u32 id);
MPLSX_INLINE void table_count(const struct mplsx_key *key, __u32 bytes);

/* How many paths of a multipath entry are tried for one that works. */
#define MPLSX_PATH_TRIES 16

struct stack_walk {
	/* Where the packet starts; length also counts what lies beyond the first buffer. */
	__u32 space;
	__u32 length;
	bool pipe;
	bool count;

	/* The entry that decides, or NULL for an explicit null at the bottom. */
	const struct mplsx_entry *entry;
	/* The labels used up, the deciding one included. */
	__u32 consumed;
	/* The deciding label's stack entry in host order, with RFC 3443's iTTL. */
	__u32 lse;
};

/* Pop explicit nulls and context labels until a label decides where the packet goes. */
MPLSX_INLINE enum mplsx_drop stack_walk(struct stack_walk *walk, const void *stack, const void *end)
{
	struct mplsx_key key = { .space = walk->space };
	const wire32 *top = stack;

	for (__u32 i = 0; i < MPLSX_MAX_LOOKUPS; i++, top++) {
		const struct mplsx_entry *entry;
		__u32 lse;

		if (!packet_has(top, LSE_SIZE, end))
			return MPLSX_DROP_TRUNCATED;
		lse = mplsx_be32(*top);
		/* RFC 3443 section 3.4: in the uniform model a pop hands its TTL down. */
		if (i > 0 && !walk->pipe)
			lse = (lse & ~LSE_TTL_MASK) | (walk->lse & LSE_TTL_MASK);
		walk->lse = lse;
		walk->consumed = i + 1;
		walk->entry = NULL;

		key.label = lse >> LSE_LABEL_SHIFT;
		if (key.label < LABEL_FIRST_UNRESERVED) {
			if (key.label != LABEL_IP4_EXPLICIT_NULL &&
			    key.label != LABEL_IP6_EXPLICIT_NULL)
				return MPLSX_DROP_RESERVED_LABEL;
			if (lse & LSE_BOTTOM)
				return MPLSX_DROP_NONE;
			continue;
		}

		entry = table_entry(&key);
		if (!entry)
			return key.space == MPLSX_SPACE_PLATFORM ? MPLSX_DROP_UNKNOWN_LABEL
								 : MPLSX_DROP_UNKNOWN_CONTEXT_LABEL;
		if (walk->count)
			table_count(&key, walk->length - i * LSE_SIZE);
		walk->entry = entry;

		if (entry->action == MPLSX_ACTION_FORWARD)
			return MPLSX_DROP_NONE;
		if (entry->action == MPLSX_ACTION_CONTEXT) {
			if (lse & LSE_BOTTOM)
				return MPLSX_DROP_EMPTY_CONTEXT;
			key.space = entry->target;
			continue;
		}
		if (lse & LSE_BOTTOM)
			return MPLSX_DROP_NONE;
		if (entry->flags & MPLSX_ENTRY_VPN)
			return MPLSX_DROP_LABEL_UNDER_VPN;
		key.space = MPLSX_SPACE_PLATFORM;
	}
	return MPLSX_DROP_TOO_MANY_LABELS;
}

MPLSX_INLINE enum mplsx_drop adjacency_verdict(const struct mplsx_adjacency *adjacency)
{
	if (!adjacency || adjacency->state == MPLSX_ADJACENCY_DOWN)
		return MPLSX_DROP_NEXT_HOP_DOWN;
	return adjacency->state == MPLSX_ADJACENCY_UP ? MPLSX_DROP_NONE : MPLSX_DROP_NO_NEIGHBOR;
}

/*
 * A flow's path in a multipath entry. If it does not work the next ones are
 * tried, so that the flows of working paths stay where they are.
 */
MPLSX_INLINE const struct mplsx_path *group_choose(const struct mplsx_entry *entry, __u32 hash)
{
	const struct mplsx_path *fallback = &entry->path;
	struct mplsx_key key = { .space = entry->target };
	__u32 count = entry->path_count;
	__u32 first = (__u32)(((__u64)hash * count) >> 32);

	for (__u32 i = 0; i < MPLSX_PATH_TRIES && i < count; i++) {
		const struct mplsx_entry *member;
		enum mplsx_drop verdict;

		key.label = (first + i) % count;
		member = table_entry(&key);
		if (!member)
			continue;
		verdict = adjacency_verdict(table_adjacency(member->path.adjacency));
		if (verdict == MPLSX_DROP_NONE)
			return &member->path;
		if (verdict == MPLSX_DROP_NO_NEIGHBOR)
			fallback = &member->path;
	}
	return fallback;
}

/*
 * Write a path's labels. The innermost takes TC, S and TTL from inner; those
 * above it take that TC, and outer_ttl.
 */
MPLSX_INLINE bool stack_write(void *stack, const void *end, const struct mplsx_path *path,
			      __u32 depth, __u32 inner, __u32 outer_ttl)
{
	__u32 outer = (inner & LSE_TC_MASK) | outer_ttl;
	wire32 *lse = stack;

	inner &= LSE_TC_MASK | LSE_BOTTOM | LSE_TTL_MASK;
	for (__u32 i = 0; i < MPLSX_MAX_PUSH && i < depth; i++, lse++) {
		if (!packet_has(lse, LSE_SIZE, end))
			return false;
		*lse = mplsx_be32(path->labels[i] << LSE_LABEL_SHIFT |
				  (i + 1 == depth ? inner : outer));
	}
	return true;
}

/*
 * The last label is popped: check the IP header below, and give it this TTL
 * unless that is 0. Returns its ethertype, or 0 if it will not do.
 */
MPLSX_INLINE __u16 payload_expose(void *payload, const void *end, __u32 popped_lse, __u8 ttl)
{
	__u32 label = popped_lse >> LSE_LABEL_SHIFT;

	switch (ip_version(payload, end)) {
	case 4:
		if (label == LABEL_IP6_EXPLICIT_NULL)
			return 0;
		if (ttl)
			ip4_set_ttl(payload, ttl);
		return ETHERTYPE_IP4;
	case 6:
		if (label == LABEL_IP4_EXPLICIT_NULL)
			return 0;
		if (ttl)
			((struct ip6_header *)payload)->hop_limit = ttl;
		return ETHERTYPE_IP6;
	default:
		return 0;
	}
}

MPLSX_INLINE bool stack_may_fragment(const void *stack, const void *end)
{
	const struct ip4_header *ip = stack_payload(stack, end);

	return ip && ip_version(ip, end) == 4 && !(ip->fragment & mplsx_be16(IP4_DONT_FRAGMENT));
}

#endif
