/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A labelled IP packet in the slow path, and its fragments. */
#ifndef MPLSX_LABELLED_H
#define MPLSX_LABELLED_H

#include <stdint.h>

#include "dataplane/packet.h"

struct labelled {
	const uint8_t *stack;
	size_t stack_size;
	int ip_version;
	const uint8_t *ip;
	/* Without link-layer padding. Less than the header says if we got only the start. */
	size_t ip_size;
};

/* False unless it is a whole label stack, or with bare none, and a sound IP header. */
bool labelled_parse(struct labelled *packet, const uint8_t *data, size_t size, bool bare);

/*
 * Cut an IPv4 packet into fragments of at most mtu octets, each with the label
 * stack (RFC 3032 section 3.4). False if that cannot be done or emit says so.
 */
bool labelled_fragment(const struct labelled *packet, size_t mtu,
		       bool (*emit)(const uint8_t *fragment, size_t size, void *arg), void *arg);

#endif
