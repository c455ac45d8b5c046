/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a label stack means: the rules that every forwarder shares. The file
 * that includes this one supplies the tables, and moves the packet.
 */
#ifndef MPLSX_SWITCHING_H
#define MPLSX_SWITCHING_H

#include "dataplane/label_role.h"

MPLSX_INLINE const struct mplsx_entry *table_entry(const struct mplsx_key *key);
MPLSX_INLINE const struct mplsx_adjacency *table_adjacency(__u32 id);
/* Returns its argument. A forwarder may use it to hide the value from a verifier. */
MPLSX_INLINE __u32 forget(const struct mplsx_settings *settings, __u32 value);
MPLSX_INLINE void table_count(const struct mplsx_key *key, __u32 bytes);
MPLSX_INLINE void table_count_source(const struct mplsx_source_lsp *key, __u32 bytes);
MPLSX_INLINE __u64 *table_meter(const struct mplsx_meter_key *key);

/* In place of a stack entry that was popped, and that says nothing about the payload. */
#define NO_EXPLICIT_NULL (LABEL_FIRST_UNRESERVED << LSE_LABEL_SHIFT)

/* How many paths of a multipath entry are tried for one that works. */
#define MPLSX_PATH_TRIES 16

/* What lies under so many labels, up to MPLSX_MAX_SCAN and a few. */
MPLSX_INLINE const void *stack_below(const struct mplsx_settings *settings, const void *stack,
				     __u32 labels)
{
	return packet_at(stack,
			 (size_t)(forget(settings, labels) % (2 * MPLSX_MAX_SCAN)) * LSE_SIZE);
}

struct stack_walk {
	const struct mplsx_settings *settings;
	/* Where the packet starts; length also counts what lies beyond the first buffer. */
	__u32 space;
	__u32 length;
	/* The top label is a LAN's context label. */
	__u32 lan;
	/* This is the local copy of so many buds, and was counted up to the last of them. */
	__u32 buds;
	/* It was counted all the way. */
	__u32 counted;
	/* It counts nothing, and may end with WALK_INTO_CHANNEL. */
	bool seeks_channel;

	/* The entry that decides, or NULL to pop the bottom label into the port's VRF. */
	const struct mplsx_entry *entry;
	/* The last entry that matched. */
	struct mplsx_key key;
	/* The labels used up, the deciding one included. */
	__u32 consumed;
	/* The deciding label's stack entry in host order, with RFC 3443's iTTL. */
	__u32 lse;
};

MPLSX_INLINE bool walk_counts(const struct stack_walk *walk)
{
	return !walk->seeks_channel && !forget(walk->settings, walk->counted | walk->buds);
}

/* The walk goes on with the next label. */
#define WALK_ON MPLSX_DROP_COUNT
/* It ends at a source label above the G-ACh Label: the packet is a measurement query. */
#define WALK_INTO_CHANNEL (MPLSX_DROP_COUNT + 1)

/* Queries are no part of the traffic that they measure (RFC 6374 section 4.2.8). */
MPLSX_INLINE bool channel_follows(const wire32 *source, const void *end)
{
	return packet_has(source, 2 * LSE_SIZE, end) && !(source[0] & mplsx_be32(LSE_BOTTOM)) &&
	       mplsx_be32(source[1]) >> LSE_LABEL_SHIFT == LABEL_CHANNEL;
}

MPLSX_INLINE void meter_count(enum mplsx_meter_kind kind, __u32 id)
{
	__u64 *meter = table_meter(&(struct mplsx_meter_key){ kind, id });

	if (meter)
		__sync_fetch_and_add(meter, 1);
}

MPLSX_INLINE void meter_imposition(const struct mplsx_entry *entry)
{
	if (entry->egress && entry->path.source_at)
		meter_count(MPLSX_METER_SENT, entry->egress);
}

/* One label of a source label pair; section 4.3 of the draft. */
MPLSX_INLINE enum mplsx_drop walk_pair(struct stack_walk *walk, enum label_role role, __u32 lse)
{
	if (role == ROLE_OTHER_EXTENDED)
		return MPLSX_DROP_RESERVED_LABEL;
	if (role == ROLE_EXTENSION)
		return lse & LSE_BOTTOM ? MPLSX_DROP_RESERVED_LABEL : WALK_ON;
	if (role == ROLE_INDICATOR) {
		if (!walk->settings->sources.process)
			return MPLSX_DROP_SOURCE_LABEL_NOT_PROCESSED;
		return lse & LSE_BOTTOM ? MPLSX_DROP_BAD_SOURCE_LABEL : WALK_ON;
	}

	if (walk_counts(walk)) {
		struct mplsx_source_lsp key = { .source = lse >> LSE_LABEL_SHIFT,
						.lsp = walk->key };

		table_count_source(&key, walk->length - walk->consumed * LSE_SIZE);
		meter_count(MPLSX_METER_RECEIVED, key.source);
	}
	if (!(lse & LSE_BOTTOM))
		return WALK_ON;
	/* An explicit null above the pair says nothing about the payload. */
	walk->lse |= LSE_BOTTOM | NO_EXPLICIT_NULL;
	return MPLSX_DROP_NONE;
}

MPLSX_INLINE enum mplsx_drop walk_miss(const struct stack_walk *walk, __u32 space)
{
	if (forget(walk->settings, walk->lan) && space == walk->space)
		return MPLSX_DROP_UNKNOWN_LAN_CONTEXT;
	return space == MPLSX_SPACE_PLATFORM ? MPLSX_DROP_UNKNOWN_LABEL
					     : MPLSX_DROP_UNKNOWN_CONTEXT_LABEL;
}

/* The label in walk->lse, looked up in *space, which it may change for the next. */
MPLSX_INLINE enum mplsx_drop walk_label(struct stack_walk *walk, __u32 *space)
{
	struct mplsx_key key = { *space, walk->lse >> LSE_LABEL_SHIFT };
	bool bottom = walk->lse & LSE_BOTTOM;
	const struct mplsx_entry *entry;

	walk->entry = NULL;
	if (key.label < LABEL_FIRST_UNRESERVED) {
		if (key.label != LABEL_IP4_EXPLICIT_NULL && key.label != LABEL_IP6_EXPLICIT_NULL)
			return MPLSX_DROP_RESERVED_LABEL;
		return bottom ? MPLSX_DROP_NONE : WALK_ON;
	}

	entry = table_entry(&key);
	if (!entry)
		return walk_miss(walk, key.space);
	walk->key = key;
	if (walk_counts(walk))
		table_count(&key, walk->length - (walk->consumed - 1) * LSE_SIZE);

	if (entry->action == MPLSX_ACTION_FORWARD) {
		walk->entry = entry;
		return entry->flags & MPLSX_ENTRY_EGRESS && !bottom ? WALK_ON : MPLSX_DROP_NONE;
	}
	if (entry->action == MPLSX_ACTION_REPLICATE) {
		if (!forget(walk->settings, walk->buds)) {
			walk->entry = entry;
			return MPLSX_DROP_NONE;
		}
		walk->buds = forget(walk->settings, walk->buds - 1);
	} else if (entry->action == MPLSX_ACTION_LOOKUP) {
		walk->entry = entry;
	}

	if (entry->action == MPLSX_ACTION_CONTEXT || entry->flags & MPLSX_ENTRY_BUD_CONTEXT) {
		*space = entry->context;
		return bottom ? MPLSX_DROP_EMPTY_CONTEXT : WALK_ON;
	}
	*space = MPLSX_SPACE_PLATFORM;
	return bottom ? MPLSX_DROP_NONE : WALK_ON;
}

/* Pop explicit nulls, context labels and source labels until a label decides. */
MPLSX_INLINE enum mplsx_drop stack_walk(struct stack_walk *walk, const void *stack, const void *end)
{
	enum label_role role = ROLE_PLAIN;
	__u32 space = walk->space;
	const wire32 *top = stack;

	MPLSX_UNROLL
	for (__u32 i = 0; i < MPLSX_MAX_LOOKUPS; i++, top++) {
		enum mplsx_drop verdict;
		__u32 lse;

		if (!packet_has(top, LSE_SIZE, end))
			return MPLSX_DROP_TRUNCATED;
		lse = mplsx_be32(*top);
		role = label_role(&walk->settings->sources, role, lse >> LSE_LABEL_SHIFT);

		/* The entry above only waited to see whether a pair follows. */
		if (role == ROLE_PLAIN && walk->entry) {
			if (walk->entry->action == MPLSX_ACTION_FORWARD)
				return MPLSX_DROP_NONE;
			if (walk->entry->flags & MPLSX_ENTRY_VPN)
				return MPLSX_DROP_LABEL_UNDER_VPN;
		}

		/* RFC 3443 section 3.4: in the uniform model a pop hands its TTL down. */
		if (i == 0 || (role == ROLE_PLAIN && walk->settings->pipe_ttl))
			walk->lse = lse;
		else if (role == ROLE_PLAIN)
			walk->lse = (lse & ~LSE_TTL_MASK) | (walk->lse & LSE_TTL_MASK);
		walk->consumed = i + 1;
		if (walk->seeks_channel && role == ROLE_SOURCE && channel_follows(top, end))
			return WALK_INTO_CHANNEL;

		verdict =
			role == ROLE_PLAIN ? walk_label(walk, &space) : walk_pair(walk, role, lse);
		if (verdict != WALK_ON)
			return verdict;
		role = forget(walk->settings, role);
	}
	return MPLSX_DROP_TOO_MANY_LABELS;
}

enum pair_search {
	PAIR_NONE,
	PAIR_FOUND,
	PAIR_BROKEN,
	PAIR_BEYOND_REACH
};

/* Look for the outermost indicator. *above is the number of labels above its source label. */
MPLSX_INLINE enum pair_search stack_find_pair(const struct mplsx_settings *settings,
					      const void *stack, const void *end, __u32 *above)
{
	/* All ones or none, so that the loop needs no branch; see MPLSX_UNROLL. */
	__u32 previous_matters = forget(settings, settings->sources.extended * ~0U);
	__u32 indicator = settings->sources.indicator;
	const wire32 *top = stack;
	__u32 previous = 0;

	for (__u32 i = 0; i < MPLSX_MAX_SCAN; i++, top++) {
		__u32 lse;

		if (!packet_has(top, LSE_SIZE, end))
			return PAIR_NONE;
		lse = mplsx_be32(*top);
		if (!forget(settings, (lse >> LSE_LABEL_SHIFT ^ indicator) |
					      ((previous ^ LABEL_EXTENSION) & previous_matters))) {
			*above = i + 1;
			return lse & LSE_BOTTOM ? PAIR_BROKEN : PAIR_FOUND;
		}
		if (lse & LSE_BOTTOM)
			return PAIR_NONE;
		previous = lse >> LSE_LABEL_SHIFT;
	}
	return PAIR_BEYOND_REACH;
}

/* Does the stack hold a source label or a domain-wide one, or might it? */
MPLSX_INLINE bool stack_is_internal(const struct mplsx_settings *settings, const void *stack,
				    const void *end)
{
	const wire32 *top = stack;
	__u32 above;

	if (stack_find_pair(settings, stack, end, &above) != PAIR_NONE)
		return true;
	for (__u32 i = 0; i < MPLSX_MAX_SCAN; i++, top++) {
		if (!packet_has(top, LSE_SIZE, end))
			break;
		if (range_holds(&settings->domain_wide, mplsx_be32(*top) >> LSE_LABEL_SHIFT))
			return true;
		if (*top & mplsx_be32(LSE_BOTTOM))
			break;
	}
	return false;
}

/* Section 4.2 of the source label draft. */
MPLSX_INLINE void count_in_transit(const struct stack_walk *walk, const void *stack,
				   const void *end)
{
	const void *rest = packet_at(stack, (__u64)walk->consumed * LSE_SIZE);
	struct mplsx_source_lsp key = { .transit = true, .lsp = walk->key };
	const wire32 *source;
	__u32 above;

	/* A bud counts its own copy, as an egress. */
	if (walk->settings->sources.process && walk->entry &&
	    walk->entry->flags & (MPLSX_ENTRY_BUD_LOOKUP | MPLSX_ENTRY_BUD_CONTEXT))
		return;
	if (stack_find_pair(walk->settings, rest, end, &above) != PAIR_FOUND)
		return;
	source = stack_below(walk->settings, rest, above);
	if (!packet_has(source, LSE_SIZE, end) || channel_follows(source, end))
		return;
	key.source = mplsx_be32(*source) >> LSE_LABEL_SHIFT;
	table_count_source(&key, walk->length - (walk->consumed + above + 1) * LSE_SIZE);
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
MPLSX_INLINE const struct mplsx_path *group_choose(const struct mplsx_settings *settings,
						   const struct mplsx_entry *entry, __u32 hash)
{
	__u32 count = entry->path_count;
	struct mplsx_key key = { entry->group, (__u32)(((__u64)hash * count) >> 32) };
	const struct mplsx_entry *member;
	/* If none works, one that is only unresolved says best why. */
	__u32 fallback = key.label;

	MPLSX_UNROLL
	for (__u32 i = 0; i < MPLSX_PATH_TRIES; i++) {
		enum mplsx_drop verdict;

		member = i < forget(settings, count) ? table_entry(&key) : NULL;
		if (!member)
			break;
		verdict = adjacency_verdict(table_adjacency(member->path.adjacency));
		if (verdict == MPLSX_DROP_NONE)
			return &member->path;
		if (verdict == MPLSX_DROP_NO_NEIGHBOR)
			fallback = key.label;
		key.label = (key.label + 1) % count;
	}
	key.label = fallback;
	member = table_entry(&key);
	return member ? &member->path : &entry->path;
}

/* A path round an adjacency that does not work. */
struct bypass_choice {
	struct mplsx_key key;
	const struct mplsx_path *path;
	const struct mplsx_adjacency *adjacency;
};

MPLSX_INLINE bool bypass_works(struct bypass_choice *choice, __u32 id)
{
	const struct mplsx_entry *entry;

	choice->key = (struct mplsx_key){ MPLSX_SPACE_BYPASS, id };
	entry = id ? table_entry(&choice->key) : NULL;
	if (!entry)
		return false;
	choice->path = &entry->path;
	choice->adjacency = table_adjacency(entry->path.adjacency);
	return adjacency_verdict(choice->adjacency) == MPLSX_DROP_NONE &&
	       !(choice->adjacency->flags & MPLSX_ADJACENCY_UPSTREAM);
}

/* Beyond the neighbour, only a domain-wide label means what it would have meant there. */
MPLSX_INLINE bool bypass_choose(struct bypass_choice *choice, const struct mplsx_settings *settings,
				const struct mplsx_path *path,
				const struct mplsx_adjacency *adjacency)
{
	return (path->depth && range_holds(&settings->domain_wide, path->labels[0]) &&
		bypass_works(choice, adjacency->node_bypass)) ||
	       bypass_works(choice, adjacency->link_bypass);
}

/* Set some bits of the label at this place, from 1. */
MPLSX_INLINE bool stack_amend(void *stack, const void *end, __u32 place, __u32 mask, __u32 bits)
{
	wire32 *lse = packet_at(stack, (size_t)((place - 1) % MPLSX_MAX_PUSH) * LSE_SIZE);

	if (!packet_has(lse, LSE_SIZE, end))
		return false;
	*lse = (*lse & ~mplsx_be32(mask)) | mplsx_be32(bits & mask);
	return true;
}

/*
 * Write a path's labels. The innermost takes TC, S and TTL from inner; those
 * above it take that TC, and outer_ttl. A source label has TTL 1.
 */
MPLSX_INLINE bool stack_write(void *stack, const void *end, const struct mplsx_path *path,
			      __u32 depth, __u32 inner, __u32 outer_ttl)
{
	__u32 outer = (inner & LSE_TC_MASK) | outer_ttl;
	wire32 *lse = stack;

	for (__u32 i = 0; i < MPLSX_MAX_PUSH && i < depth; i++, lse++) {
		if (!packet_has(lse, LSE_SIZE, end))
			return false;
		*lse = mplsx_be32(path->labels[i] << LSE_LABEL_SHIFT | outer);
	}
	return stack_amend(stack, end, path->depth, LSE_BOTTOM | LSE_TTL_MASK, inner) &&
	       (!path->source_at ||
		stack_amend(stack, end, path->source_at, LSE_TC_MASK | LSE_TTL_MASK, 1));
}

/*
 * Write a bypass's labels in the room above a packet that is ready for the
 * neighbour: labelled, or IP. They take its TC and, in the uniform model, its TTL.
 */
MPLSX_INLINE bool bypass_write(const struct mplsx_settings *settings, void *stack, const void *end,
			       const struct mplsx_path *bypass, bool labelled)
{
	__u32 depth = bypass->depth;
	const wire32 *below = stack_below(settings, stack, depth);
	__u32 inner;

	if (!packet_has(below, LSE_SIZE, end))
		return false;
	inner = labelled ? mplsx_be32(*below) & (LSE_TC_MASK | LSE_TTL_MASK)
			 : LSE_BOTTOM | ip_ttl(below, end);
	if (settings->pipe_ttl)
		inner = (inner & ~LSE_TTL_MASK) | settings->pipe_ttl;
	inner = forget(settings, inner);
	return stack_write(stack, end, bypass, depth, inner, inner & LSE_TTL_MASK);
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

/* After a pop that leaves labels: hand the TTL down, unless it is 0. */
MPLSX_INLINE bool stack_expose(void *stack, const void *end, __u8 ttl)
{
	if (!packet_has(stack, LSE_SIZE, end))
		return false;
	if (ttl)
		((__u8 *)stack)[LSE_SIZE - 1] = ttl;
	return true;
}

MPLSX_INLINE bool ip_may_fragment(const void *payload, const void *end)
{
	const struct ip4_header *ip = payload;

	return ip_version(ip, end) == 4 && !(ip->fragment & mplsx_be16(IP4_DONT_FRAGMENT));
}

MPLSX_INLINE bool stack_may_fragment(const void *stack, const void *end)
{
	const void *payload = stack_payload(stack, end);

	return payload && ip_may_fragment(payload, end);
}

#endif
