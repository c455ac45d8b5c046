/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which packets are for zebra's responders (RFC 8029, RFC 6374), and what a
 * forwarder writes into measurement queries. The file that includes this one
 * supplies the clock.
 */
#ifndef MPLSX_OAM_H
#define MPLSX_OAM_H

#include "dataplane/switching.h"

/* Nanoseconds of TAI. */
MPLSX_INLINE __u64 clock_now(void);

/* Where the UDP destination port is, if this IP packet is addressed as an echo request; or 0. */
MPLSX_INLINE __u32 echo_port_offset(const void *payload, const void *end)
{
	enum {
		HOP_BY_HOP = 0,
		UDP = 17,
		ROUTER_ALERT_SIZE = 8,
		LOOPBACK_NET = 127
	};
	const struct ip4_header *ip4 = payload;
	const struct ip6_header *ip6 = payload;

	switch (ip_version(payload, end)) {
	case 4:
		if (mplsx_be32(ip4->destination) >> 24 != LOOPBACK_NET || ip4->protocol != UDP)
			return 0;
		return ip4_header_size(ip4) + sizeof(wire16);
	case 6:
		if (ip6->destination[0] | ip6->destination[1] ||
		    ip6->destination[2] != mplsx_be32(0xffff) ||
		    mplsx_be32(ip6->destination[3]) >> 24 != LOOPBACK_NET)
			return 0;
		return sizeof(*ip6) + (ip6->next_header == HOP_BY_HOP ? ROUTER_ALERT_SIZE : 0) +
		       sizeof(wire16);
	default:
		return 0;
	}
}

/* Linux routes to ::ffff:127.0.0.0/104, by which any host could reach the core's responders. */
MPLSX_INLINE bool ip_may_not_be_labelled(const void *payload, const void *end)
{
	return echo_port_offset(payload, end);
}

MPLSX_INLINE bool ip_is_echo_request(const struct mplsx_settings *settings, const void *payload,
				     const void *end)
{
	/* The verifier must see that it is even and small. */
	__u32 offset = forget(settings, echo_port_offset(payload, end)) & 0x3e;
	const wire16 *port = packet_at(payload, offset);

	return offset && packet_has(port, sizeof(*port), end) &&
	       *port == mplsx_be16(MPLSX_ECHO_PORT);
}

enum oam_kind {
	OAM_NONE,
	OAM_ECHO,
	OAM_CHANNEL
};

/* For whichever router. */
MPLSX_INLINE enum oam_kind stack_oam_kind(const struct mplsx_settings *settings, const void *stack,
					  const void *end)
{
	const wire32 *lse = stack;
	__u32 depth = 0, value = 0;

	for (; depth < MPLSX_MAX_SCAN && !(value & LSE_BOTTOM); depth++, lse++) {
		if (!packet_has(lse, LSE_SIZE, end))
			return OAM_NONE;
		value = mplsx_be32(*lse);
	}
	if (!(value & LSE_BOTTOM))
		return OAM_NONE;
	if (value >> LSE_LABEL_SHIFT == LABEL_CHANNEL)
		return OAM_CHANNEL;
	return ip_is_echo_request(settings, stack_below(settings, stack, depth), end) ? OAM_ECHO
										      : OAM_NONE;
}

/* RFC 8029 section 4.4: a request is answered where its LSP or its TTL ends. */
MPLSX_INLINE bool walk_stops_echo(const struct stack_walk *walk, enum mplsx_drop verdict)
{
	bool expires = (walk->lse & LSE_TTL_MASK) <= 1;

	if (verdict)
		return expires && (verdict == MPLSX_DROP_UNKNOWN_LABEL ||
				   verdict == MPLSX_DROP_UNKNOWN_CONTEXT_LABEL);
	if (!walk->entry || walk->entry->action == MPLSX_ACTION_LOOKUP)
		return true;
	return expires && walk->entry->action == MPLSX_ACTION_FORWARD;
}

MPLSX_INLINE __u64 meter_read(enum mplsx_meter_kind kind, __u32 id)
{
	const volatile __u64 *meter = table_meter(&(struct mplsx_meter_key){ kind, id });

	return meter ? *meter : 0;
}

/*
 * Is such a packet for this router's responders? If so, exception says what they need. It has
 * a walk of its own, which counts nothing: with one for both, the verifier of Linux 6.1 gives up.
 */
MPLSX_INLINE bool oam_claims(struct mplsx_punt *exception, enum oam_kind kind,
			     struct stack_walk walk, const void *stack, const void *end)
{
	enum mplsx_drop verdict;
	const wire32 *source;

	walk.seeks_channel = true;
	verdict = stack_walk(&walk, stack, end);
	if (verdict != WALK_INTO_CHANNEL) {
		exception->reason = MPLSX_PUNT_ECHO;
		exception->echo.key = walk.key;
		exception->echo.consumed = walk.consumed;
		exception->echo.missed = verdict != MPLSX_DROP_NONE;
		return kind == OAM_ECHO && walk_stops_echo(&walk, verdict);
	}

	source = stack_below(walk.settings, stack, walk.consumed - 1);
	exception->reason = MPLSX_PUNT_MEASUREMENT;
	exception->query.time = clock_now();
	exception->query.received =
		packet_has(source, LSE_SIZE, end)
			? meter_read(MPLSX_METER_RECEIVED, mplsx_be32(*source) >> LSE_LABEL_SHIFT)
			: 0;
	return true;
}

/*
 * Write the time into a query of RFC 6374 section 3.3, and add the meter to its
 * Counter 1. This is done in line with the traffic, so the two agree.
 */
MPLSX_INLINE bool query_stamp(void *message, const void *end, __u32 egress)
{
	enum {
		TIME = 3,
		COUNTER = 11
	};
	wire32 *words = message;
	__u64 now = clock_now(), sent = meter_read(MPLSX_METER_SENT, egress);

	if (!packet_has(words, (COUNTER + 2) * sizeof(*words), end))
		return false;
	sent += (__u64)mplsx_be32(words[COUNTER]) << 32 | mplsx_be32(words[COUNTER + 1]);
	words[TIME] = mplsx_be32(now / NANOSECONDS);
	words[TIME + 1] = mplsx_be32(now % NANOSECONDS);
	words[COUNTER] = mplsx_be32(sent >> 32);
	words[COUNTER + 1] = mplsx_be32(sent);
	return true;
}

#endif
