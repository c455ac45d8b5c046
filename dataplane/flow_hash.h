/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The hash that keeps a flow on one of several paths. */
#ifndef MPLSX_FLOW_HASH_H
#define MPLSX_FLOW_HASH_H

#include "dataplane/switching.h"

MPLSX_INLINE __u32 hash_add(__u32 hash, __u32 word)
{
	hash = (hash ^ word) * 0x9e3779b1U;
	return hash ^ (hash >> 15);
}

MPLSX_INLINE __u32 hash_ports(__u32 hash, __u8 protocol, const void *header, const void *end)
{
	enum {
		TCP = 6,
		UDP = 17,
		SCTP = 132
	};

	hash = hash_add(hash, protocol);
	if ((protocol == TCP || protocol == UDP || protocol == SCTP) &&
	    packet_has(header, sizeof(wire32), end))
		hash = hash_add(hash, *(const wire32 *)header);
	return hash;
}

MPLSX_INLINE __u32 hash_payload(__u32 hash, const void *payload, const void *end)
{
	const struct ip4_header *ip4 = payload;
	const struct ip6_header *ip6 = payload;

	switch (ip_version(payload, end)) {
	case 4:
		hash = hash_add(hash_add(hash, ip4->source), ip4->destination);
		/* Only the first fragment has ports, and all must take one path. */
		if (ip4->fragment & mplsx_be16(IP4_MORE_FRAGMENTS | IP4_OFFSET_MASK))
			return hash;
		return hash_ports(hash, ip4->protocol, packet_at(payload, ip4_header_size(ip4)),
				  end);
	case 6:
		for (int i = 0; i < 4; i++)
			hash = hash_add(hash_add(hash, ip6->source[i]), ip6->destination[i]);
		return hash_ports(hash, ip6->next_header, ip6 + 1, end);
	default:
		return hash;
	}
}

/*
 * Every label counts, an entropy label too, but no reserved one (RFC 6790
 * section 4.3). With a seed of its own, each router splits flows anew.
 */
MPLSX_INLINE __u32 flow_hash(const struct mplsx_settings *settings, __u32 seed, const void *stack,
			     const void *end)
{
	const wire32 *lse = stack;
	__u32 hash = seed, depth = 0, value = 0;

	for (; depth < MPLSX_MAX_SCAN && !(value & LSE_BOTTOM); depth++, lse++) {
		__u32 label, unreserved;

		if (!packet_has(lse, LSE_SIZE, end))
			break;
		value = mplsx_be32(*lse);
		label = value >> LSE_LABEL_SHIFT;
		/* All ones or none, without a branch; see MPLSX_UNROLL. */
		unreserved = -forget(settings, (LABEL_FIRST_UNRESERVED - 1 - label) >> 31);
		hash ^= (hash ^ hash_add(hash, label)) & unreserved;
	}
	if (value & LSE_BOTTOM)
		hash = hash_payload(hash, stack_below(settings, stack, depth), end);
	return hash_add(hash, seed);
}

#endif
