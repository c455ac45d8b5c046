/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The attribute's value: a next hop, then bindings. */
#ifndef MPLSX_BGP_SLC_CODEC_H
#define MPLSX_BGP_SLC_CODEC_H

#include "lib/ipaddr.h"
#include "lib/mpls.h"
#include "lib/prefix.h"

#define ATTRIBUTE_OPTIONAL_TRANSITIVE 0xc0

#define SLC_MAX_BINDINGS 4
#define SLC_ADDRESS_SIZE (1 + IPV6_MAX_BYTELEN)
#define SLC_VALUE_SIZE	 (SLC_ADDRESS_SIZE + SLC_MAX_BINDINGS * (SLC_ADDRESS_SIZE + 4))

struct slc_binding {
	struct ipaddr router;
	mpls_label_t label;
};

struct slc_value {
	/* What the capability is true of. IPADDR_NONE is the draft's empty form. */
	struct ipaddr next_hop;
	/* The egress first, the sender last. */
	struct slc_binding bindings[SLC_MAX_BINDINGS];
	size_t binding_count;
};

/* False for flags that are not optional transitive, and for a value that is not ours. */
bool slc_decode(uint8_t flags, const uint8_t *octets, size_t length, struct slc_value *value);

/* Returns the length, at most SLC_VALUE_SIZE. */
size_t slc_encode(const struct slc_value *value, uint8_t *octets);

/* From 4 or 16 octets; IPADDR_NONE for any other size. */
struct ipaddr slc_address(const void *octets, size_t size);

/* An IPv4-mapped address is the same as its IPv4 address. */
bool slc_same_address(const struct ipaddr *one, const struct ipaddr *other);
struct ipaddr slc_unmapped(const struct ipaddr *address);

#endif
