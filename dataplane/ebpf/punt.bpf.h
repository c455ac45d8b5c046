/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Handing packets to zebra, at a rate that cannot starve its routing sessions. */
#ifndef MPLSX_PUNT_BPF_H
#define MPLSX_PUNT_BPF_H

#include "dataplane/ebpf/maps.bpf.h"

#define NANOSECONDS	     1000000000ULL
#define ICMP_BURST	     50
#define FRAGMENTS_PER_SECOND 10000
#define FRAGMENT_BURST	     256
/* An ICMP error quotes no more than this, labels included. */
#define ICMP_PUNT_SIZE 1408

/* CPUs that race here let a packet more through, which is cheaper than a lock. */
MPLSX_INLINE bool limiter_allows(__u32 limiter, __u32 per_second, __u32 burst)
{
	__u64 *full_at = bpf_map_lookup_elem(&mplsx_limiters, &limiter);
	__u64 now = bpf_ktime_get_ns();
	__u64 cost, from;

	if (!full_at || !per_second)
		return false;
	cost = NANOSECONDS / per_second;
	if (burst > per_second)
		burst = per_second;
	from = *full_at > now ? *full_at : now;
	/* Emptier than empty: the rate has been raised since. */
	if (from - now > 2 * burst * cost)
		from = now;
	if (from + cost - now > burst * cost)
		return false;
	*full_at = from + cost;
	return true;
}

/* Returns whether zebra got the packet; why it did not is counted. */
MPLSX_INLINE bool punt(struct xdp_md *ctx, const struct ebpf_config *config,
		       const struct mplsx_punt *header)
{
	__u64 length = bpf_xdp_get_buff_len(ctx) - sizeof(struct frame_header);
	struct punt_buffer *buffer;
	__u32 index = 0;

	if (header->reason == MPLSX_PUNT_FRAGMENT) {
		if (!limiter_allows(LIMITER_FRAGMENT, FRAGMENTS_PER_SECOND, FRAGMENT_BURST)) {
			count_drop(MPLSX_DROP_FRAGMENT_RATE_LIMITED);
			return false;
		}
	} else {
		if (!limiter_allows(LIMITER_ICMP, config->settings.icmp_per_second, ICMP_BURST)) {
			count_drop(MPLSX_DROP_ICMP_RATE_LIMITED);
			return false;
		}
		if (length > ICMP_PUNT_SIZE)
			length = ICMP_PUNT_SIZE;
	}

	/* Keeps the compiler from proving away the bounds that the verifier needs. */
	length--;
	asm volatile("" : "+r"(length));
	if (length >= MPLSX_PUNT_MAX) {
		count_drop(MPLSX_DROP_TOO_BIG);
		return false;
	}
	length++;

	buffer = bpf_map_lookup_elem(&mplsx_scratch, &index);
	if (!buffer)
		return false;
	buffer->header = *header;
	buffer->header.length = length;
	if (bpf_xdp_load_bytes(ctx, sizeof(struct frame_header), buffer->packet, length) ||
	    bpf_ringbuf_output(&mplsx_punts, buffer, sizeof(*header) + length, 0)) {
		count_drop(MPLSX_DROP_SLOW_PATH_FULL);
		return false;
	}
	return true;
}

#endif
