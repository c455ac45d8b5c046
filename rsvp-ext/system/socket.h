/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The raw IP socket: reads in batches, and paces what it sends. */
#ifndef RSVP_SOCKET_H
#define RSVP_SOCKET_H

#include "lib/if.h"

#include "rsvp-ext/wire/protocol.h"

struct envelope {
	/* 0 to let the kernel route it. */
	ifindex_t ifindex;
	in_addr_t source, destination;
	/* In sending: whom the frame goes to, whatever the route to the destination is. */
	in_addr_t next_hop;
	uint8_t ttl;
	bool router_alert;
};

/* What the IP header adds at most. */
#define IP_OVERHEAD 24

/* Exits if it cannot be had. */
void socket_open(void (*receive)(const struct envelope *envelope, struct span message));
/* Sends what is still queued. */
void socket_close(void);
/* Take messages with Router Alert that are only passing through. */
void socket_intercept(bool enable);

/* In order, but a Hello overtakes. An empty message is counted as a failure. */
void socket_send(const struct envelope *envelope, struct span message);
/* Handle what has arrived, before blaming a neighbour for our own delay. */
void socket_drain(void);

#endif
