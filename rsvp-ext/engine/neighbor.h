/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Neighbours, and the Hellos that watch them (RFC 3209 section 5). */
#ifndef RSVP_NEIGHBOR_H
#define RSVP_NEIGHBOR_H

#include "rsvp-ext/system/port.h"
#include "rsvp-ext/system/socket.h"
#include "rsvp-ext/system/timer.h"
#include "rsvp-ext/wire/decode.h"

enum hello_state {
	HELLO_NEVER,
	HELLO_UP,
	HELLO_DOWN,
};

PREDECL_RBTREE_UNIQ(neighbors);
PREDECL_DLIST(served);
PREDECL_DLIST(used);

struct neighbor {
	struct neighbors_item item;
	/* NULL for one at the far end of a tree, which IP routing reaches (RFC 4206). */
	struct port *port;
	in_addr_t address;
	/* The address by which it knows us. */
	in_addr_t local;
	/* The upstreams and the branches that it is. */
	struct served_head served;
	struct used_head used;

	enum hello_state state;
	uint32_t own_instance, instance;
	/* Its U flag, and the one that we last sent. */
	bool takes_upstream_labels, offered_upstream_labels;
	/* Without a port: where its Hellos arrive, and whether we began them. */
	struct port *arrival;
	bool sought;
	/* It is new, and its first Hello may be on the way. */
	bool awaited;
	/* We have sent it a Hello. */
	bool greeted;
	uint32_t restarts, losses;

	struct timer timer;
	msec_t hello_due, heard_at, wanted_at;
};

int neighbor_compare(const struct neighbor *a, const struct neighbor *b);
DECLARE_RBTREE_UNIQ(neighbors, struct neighbor, item, neighbor_compare);

extern struct neighbors_head neighbors;

struct neighbor *neighbor_find(struct port *port, in_addr_t address);
/*
 * NULL if the port has too many. Without a port, local is the address to which it
 * wrote, or 0 if we seek it. A neighbour that nothing uses goes after a while.
 */
struct neighbor *neighbor_get(struct port *port, in_addr_t address, in_addr_t local);
/* Send the first Hello ahead of any other message, which a late one would undo after our restart.
 */
void neighbor_greet(struct neighbor *neighbor);

/* For a message that is addressed to the neighbour itself. */
struct envelope neighbor_envelope(const struct neighbor *neighbor);
/* The size of the largest message that reaches it whole. */
size_t neighbor_room(const struct neighbor *neighbor);
bool neighbor_is_reachable(const struct neighbor *neighbor);

void hello_receive(struct port *port, const struct envelope *envelope,
		   const struct rsvp_message *message);
void neighbors_lose_port(const struct port *port);
void neighbors_review(void);
void neighbors_finish(void);

#endif
