/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Handing packets to zebra, at a rate that cannot starve its routing sessions. */
#ifndef MPLSX_PUNT_BPF_H
#define MPLSX_PUNT_BPF_H

#include "dataplane/ebpf/maps.bpf.h"

MPLSX_INLINE bool limiter_allows(__u32 limiter, __u32 per_second, __u32 burst)
{
	__u64 *full_at = bpf_map_lookup_elem(&mplsx_buckets, &limiter);

	return full_at && bucket_take(full_at, bpf_ktime_get_ns(), NANOSECONDS, per_second, burst);
}

MPLSX_INLINE __u32 oam_rate(void)
{
	const __u32 *rate = bpf_map_lookup_elem(&mplsx_oam_rate, &(__u32){ 0 });

	return rate ? *rate : 0;
}

/* load is the helper that reads this kind of context; the packet starts at offset. */
MPLSX_INLINE void punt(void *ctx, long (*load)(void *, __u32, void *, __u32), __u32 offset,
		       __u64 length, const struct ebpf_config *config,
		       const struct mplsx_punt *header, const struct frame_header *resume)
{
	struct punt_buffer *buffer = bpf_map_lookup_elem(&mplsx_scratch, &(__u32){ 0 });

	/* The barrier keeps the compiler from proving away bounds that the verifier needs. */
	length = punt_admit(&config->settings, header->reason, length) - 1;
	asm volatile("" : "+r"(length));
	if (!buffer || length >= MPLSX_PUNT_MAX)
		return;
	length++;

	buffer->header = *header;
	buffer->header.length = length;
	if (resume)
		*(struct frame_header *)buffer->header.resume = *resume;
	if (load(ctx, offset, buffer->packet, length) ||
	    bpf_ringbuf_output(&mplsx_punts, buffer, sizeof(*header) + length, 0))
		count_drop(MPLSX_DROP_SLOW_PATH_FULL);
}

/* The same for one that is for a responder, which does not hear a boundary. */
MPLSX_INLINE void punt_oam(void *ctx, long (*load)(void *, __u32, void *, __u32), __u32 offset,
			   __u64 length, const struct mplsx_port *port,
			   const struct mplsx_punt *header)
{
	const struct ebpf_config *config = table_config();

	if (port->flags & MPLSX_PORT_BOUNDARY)
		count_drop(MPLSX_DROP_BOUNDARY);
	else if (config)
		punt(ctx, load, offset, length, config, header, NULL);
}

#endif
