/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Addresses between libfrr's forms and the tables'. */
#ifndef MPLSX_ADDRESS_H
#define MPLSX_ADDRESS_H

#include "lib/ipaddr.h"
#include "lib/prefix.h"

static inline size_t address_size(const struct ipaddr *address)
{
	if (IS_IPADDR_NONE(address))
		return 0;
	return IS_IPADDR_V4(address) ? sizeof(struct in_addr) : sizeof(struct in6_addr);
}

static inline uint8_t address_version(const struct ipaddr *address)
{
	if (IS_IPADDR_NONE(address))
		return 0;
	return IS_IPADDR_V4(address) ? 4 : 6;
}

/* IPADDR_NONE unless size is that of an address. */
static inline struct ipaddr address_from_bytes(const void *bytes, size_t size)
{
	struct ipaddr address = { .ipa_type = IPADDR_NONE };

	if (size == sizeof(struct in_addr) || size == sizeof(struct in6_addr)) {
		address.ipa_type = size == sizeof(struct in_addr) ? IPADDR_V4 : IPADDR_V6;
		memcpy(&address.ip, bytes, size);
	}
	return address;
}

static inline struct ipaddr address_from_table(const void *field, uint8_t version)
{
	if (!version)
		return address_from_bytes(field, 0);
	return address_from_bytes(field,
				  version == 4 ? sizeof(struct in_addr) : sizeof(struct in6_addr));
}

/* The field is zeroed. */
static inline void address_to_table(void *field, const struct ipaddr *address)
{
	memcpy(field, &address->ip, address_size(address));
}

static inline bool address_is_multicast(const struct ipaddr *address)
{
	if (IS_IPADDR_V4(address))
		return IPV4_CLASS_D(ntohl(address->ipaddr_v4.s_addr));
	return IS_IPADDR_V6(address) && IN6_IS_ADDR_MULTICAST(&address->ipaddr_v6);
}

static inline struct prefix address_as_prefix(const struct ipaddr *address)
{
	struct prefix host = { .family = ipaddr_family(address) };

	host.prefixlen = address_size(address) * 8;
	address_to_table(&host.u.prefix, address);
	return host;
}

#endif
