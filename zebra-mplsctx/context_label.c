// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context_label.h"

#define SHORTEST_MASK 12
#define LARGEST_HOST  0xfffef
#define LABEL_OFFSET  0x10

const char *context_label_derive(struct in_addr address, unsigned int prefix_length,
				 mpls_label_t *label)
{
	uint32_t host;

	if (prefix_length < SHORTEST_MASK)
		return "the mask is shorter than /12";
	if (prefix_length >= 32)
		return "a /32 address has no host part";
	host = ntohl(address.s_addr) & (UINT32_MAX >> prefix_length);
	if (host > LARGEST_HOST)
		return "the host part is over 0xFFFEF";
	*label = host + LABEL_OFFSET;
	return NULL;
}
