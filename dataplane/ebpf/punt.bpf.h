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

/* Count why the packet goes no further, and say how much of it zebra is to get. */
MPLSX_INLINE __u64 punt_admit(const struct ebpf_config *config, __u8 reason, __u64 length)
{
	if (reason == MPLSX_PUNT_FRAGMENT) {
		if (length > MPLSX_PUNT_MAX)
			count_drop(MPLSX_DROP_TOO_BIG);
		else if (limiter_allows(LIMITER_FRAGMENT, FRAGMENTS_PER_SECOND, FRAGMENT_BURST))
			return length;
		else
			count_drop(MPLSX_DROP_FRAGMENT_RATE_LIMITED);
		return 0;
	}

	count_drop(reason == MPLSX_PUNT_TOO_BIG ? MPLSX_DROP_TOO_BIG : MPLSX_DROP_TTL_EXPIRED);
	if (limiter_allows(LIMITER_ICMP, config->settings.icmp_per_second, ICMP_BURST))
		return length < ICMP_PUNT_SIZE ? length : ICMP_PUNT_SIZE;
	count_drop(MPLSX_DROP_ICMP_RATE_LIMITED);
	return 0;
}

/* load is the helper that reads this kind of context; the packet starts at offset. */
MPLSX_INLINE void punt(void *ctx, long (*load)(void *, __u32, void *, __u32), __u32 offset,
		       __u64 length, const struct ebpf_config *config,
		       const struct mplsx_punt *header, const struct frame_header *resume)
{
	struct punt_buffer *buffer = bpf_map_lookup_elem(&mplsx_scratch, &(__u32){ 0 });

	/* The barrier keeps the compiler from proving away bounds that the verifier needs. */
	length = punt_admit(config, header->reason, length) - 1;
	asm volatile("" : "+r"(length));
	if (!buffer || length >= MPLSX_PUNT_MAX)
		return;
	length++;

	buffer->header = *header;
	buffer->header.length = length;
	*(struct frame_header *)buffer->header.resume = *resume;
	if (load(ctx, offset, buffer->packet, length) ||
	    bpf_ringbuf_output(&mplsx_punts, buffer, sizeof(*header) + length, 0))
		count_drop(MPLSX_DROP_SLOW_PATH_FULL);
}

#endif
