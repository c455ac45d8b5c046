/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which packets a forwarder hands to zebra. The file that includes this one keeps the buckets. */
#ifndef MPLSX_LIMITER_H
#define MPLSX_LIMITER_H

#include "dataplane/packet.h"
#include "dataplane/tables.h"

#define ICMP_BURST	     50
#define FRAGMENTS_PER_SECOND 10000
#define FRAGMENT_BURST	     256
#define OAM_BURST	     100
/* An ICMP error quotes no more than this, labels included. */
#define ICMP_PUNT_SIZE 1408

enum limiter {
	LIMITER_ICMP,
	LIMITER_FRAGMENT,
	LIMITER_ECHO,
	LIMITER_MEASUREMENT,
	LIMITER_COUNT
};

MPLSX_INLINE bool limiter_allows(__u32 limiter, __u32 per_second, __u32 burst);
/* Packets a second for each responder. */
MPLSX_INLINE __u32 oam_rate(void);
MPLSX_INLINE void count_drop(__u32 drop);

/*
 * *full_at is when the bucket is full again, by a clock of so many ticks a second.
 * CPUs that race here let a packet more through, which is cheaper than a lock.
 */
MPLSX_INLINE bool bucket_take(__u64 *full_at, __u64 now, __u64 ticks, __u32 per_second, __u32 burst)
{
	__u64 cost, from;

	if (!per_second)
		return false;
	cost = ticks / per_second;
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
MPLSX_INLINE __u64 punt_admit(const struct mplsx_settings *settings, __u8 reason, __u64 length)
{
	if (reason == MPLSX_PUNT_ECHO || reason == MPLSX_PUNT_MEASUREMENT) {
		if (limiter_allows(reason == MPLSX_PUNT_ECHO ? LIMITER_ECHO : LIMITER_MEASUREMENT,
				   oam_rate(), OAM_BURST))
			return length < MPLSX_PUNT_MAX ? length : MPLSX_PUNT_MAX;
		count_drop(MPLSX_DROP_OAM_RATE_LIMITED);
		return 0;
	}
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
	if (limiter_allows(LIMITER_ICMP, settings->icmp_per_second, ICMP_BURST))
		return length < ICMP_PUNT_SIZE ? length : ICMP_PUNT_SIZE;
	count_drop(MPLSX_DROP_ICMP_RATE_LIMITED);
	return 0;
}

#endif
