/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What only zebra's mplsctx module can do. Each call waits for its answer and
 * returns NULL or why it was refused, which lasts until the next call. With
 * zebra away a change counts as made, since everything is told again later.
 */
#ifndef RSVP_FORWARDER_H
#define RSVP_FORWARDER_H

#include "lib/mpls.h"
#include "lib/stream.h"

#include "rsvp-ext/system/igp.h"
#include "rsvp-ext/system/port.h"
#include "rsvp-ext/system/zapi.h"

/* The most copies that the back ends make. */
#define MAX_COPIES 256

struct forwarder_status {
	/* A back end that replicates and has label spaces carries the traffic. */
	bool forwards;
	bool processes_source_labels;
};

/* Of a packet at a branch node. Fill it from zero, so that it can be hashed. */
struct copy {
	const struct port *port;
	/* CARRIER_NONE for one neighbour. */
	uint32_t carrier;
	in_addr_t gateway;
	/* MPLS_LABEL_IMPLICIT_NULL and 0 for none. */
	mpls_label_t label, upstream_label;
};

struct replication {
	/* What becomes of one more copy: its payload is delivered, or it enters this root's space.
	 */
	uint32_t deliver;
	in_addr_t inner_root;
	size_t count;
	struct copy copies[MAX_COPIES];
};

struct traffic {
	bool installed;
	uint64_t packets, bytes;
};

void forwarder_subscribe(void);
void forwarder_read_status(struct stream *message);
void forwarder_finish(void);
const struct forwarder_status *forwarder_status(void);
/* Whether the module has answered since zebra last started. */
bool forwarder_is_present(void);
/* Whether we have one configured or asked for, and its value or 0. */
bool forwarder_has_context(const char *port);
mpls_label_t forwarder_context_label(const char *port);

/* root is 0 for the platform space. NULL removes. */
const char *forwarder_set_entry(in_addr_t root, mpls_label_t label,
				const struct replication *replication);
const char *forwarder_set_route(in_addr_t source, in_addr_t group,
				const struct replication *replication);

/* Takes this label again, or any if it is 0. Returns 0 on failure. */
mpls_label_t forwarder_take_upstream_label(mpls_label_t label);
void forwarder_return_upstream_label(mpls_label_t label);

/* For sending. */
void forwarder_ask_context_label(const struct port *port, bool withdraw);
const char *forwarder_set_tunnel(const struct port *port, const struct carrier *carrier,
				 bool withdraw);
/* For receiving a context label or an IP multicast tunnel. */
const char *forwarder_accept(const struct port *port, const struct carrier *carrier, bool withdraw);

/* Each adds to the sum, and is false if there is no one to ask. */
bool forwarder_count_entry(struct traffic *sum, in_addr_t root, mpls_label_t label);
bool forwarder_count_route(struct traffic *sum, in_addr_t source, in_addr_t group);
bool forwarder_count_imposition(struct traffic *sum, const struct label_hop *hop);
/* The next hops that the address would have without our routes; -1 if there is no one to ask. */
int forwarder_route_to(in_addr_t address, struct igp_hop hops[MAX_IGP_HOPS]);

#endif
