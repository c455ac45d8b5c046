/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ICMP errors about labelled packets (RFC 3032 section 2.3, RFC 4950). */
#ifndef MPLSX_ICMP_H
#define MPLSX_ICMP_H

#include "lib/ipaddr.h"

#include "zebra-mplsctx/labelled.h"

#define ICMP_ERROR_MAX 1280
#define ICMP_ERROR_TTL 255

/* No error answers an error, a later fragment, or a packet from no one host. */
bool icmp_may_answer(const struct labelled *packet, bool too_big);

/* Each writes a whole IP packet and returns its length. */
size_t icmp_time_exceeded(uint8_t out[ICMP_ERROR_MAX], const struct labelled *packet,
			  const struct ipaddr *source);
/* mtu is the largest IP packet that fits. */
size_t icmp_too_big(uint8_t out[ICMP_ERROR_MAX], const struct labelled *packet,
		    const struct ipaddr *source, uint32_t mtu);

#endif
