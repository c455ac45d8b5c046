/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A UDP datagram in its IP packet. */
#ifndef MPLSX_OAM_DATAGRAM_H
#define MPLSX_OAM_DATAGRAM_H

#include "oam/wire/cursor.h"

struct datagram {
	struct ipaddr source, destination;
	uint16_t source_port, destination_port;
	/* These three are not decoded. */
	uint8_t ttl, tos;
	bool router_alert;
	struct reader payload;
};

/* False unless it is whole and its checksums are right. The payload points into the packet. */
bool datagram_decode(struct datagram *datagram, const uint8_t *packet, size_t size);
void datagram_encode(struct writer *out, const struct datagram *datagram);
size_t datagram_overhead(int family, bool router_alert);

#endif
