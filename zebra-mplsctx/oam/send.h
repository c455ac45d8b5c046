/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Packets that the responders and queriers make: into an LSP, or by the kernel's routes. */
#ifndef MPLSX_OAM_SEND_H
#define MPLSX_OAM_SEND_H

#include "oam/wire/datagram.h"
#include "oam/wire/measurement.h"
#include "zebra-mplsctx/path.h"

/* The router id if that is one of our addresses, or else the loopback's if it has one. */
bool own_address(int family, struct ipaddr *address);
bool is_own_address(const struct ipaddr *address);

/* Is it an address that a reply can go to? */
bool is_repliable(const struct ipaddr *address);
/* Its source is chosen here. */
bool send_reply_datagram(struct datagram *datagram);

/* These take the hop's bypass if traffic does. They return NULL, or why nothing was sent. */
const char *send_datagram_by(const struct hop_spec *hop, uint8_t ttl,
			     const struct datagram *datagram);
/*
 * Down to the hop's source label, and then in the associated channel. The data
 * plane stamps a query for loss with the meter of this egress.
 */
const char *send_query_by(const struct hop_spec *hop, const struct measurement *query,
			  uint32_t egress);

void send_finish(void);

#endif
