/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Reading and writing within bounds. Going beyond them sets a flag, and reads zeros. */
#ifndef MPLSX_OAM_CURSOR_H
#define MPLSX_OAM_CURSOR_H

#include "lib/ipaddr.h"

struct reader {
	const uint8_t *data;
	size_t size;
	bool overrun;
};

struct writer {
	uint8_t *data;
	size_t room, size;
	bool overrun;
};

/* The next so many octets, as a reader of their own. */
static inline struct reader read_part(struct reader *in, size_t size)
{
	struct reader part = { in->data, size, false };

	if (size > in->size) {
		in->size = 0;
		in->overrun = true;
		return *in;
	}
	in->data += size;
	in->size -= size;
	return part;
}

static inline uint64_t read_number_of(struct reader *in, size_t size)
{
	struct reader part = read_part(in, size);
	uint64_t number = 0;

	for (size_t i = 0; i < part.size; i++)
		number = number << 8 | part.data[i];
	return number;
}

static inline size_t family_size(int family)
{
	return family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr);
}

static inline struct ipaddr read_ip(struct reader *in, int family)
{
	struct ipaddr address = { .ipa_type = family == AF_INET ? IPADDR_V4 : IPADDR_V6 };
	struct reader part = read_part(in, family_size(family));

	if (part.size)
		memcpy(&address.ip, part.data, part.size);
	return address;
}

/* Has all of it been read, and no more? */
static inline bool read_exactly(const struct reader *in)
{
	return !in->size && !in->overrun;
}

/* With NULL, zeros. */
static inline void write_octets(struct writer *out, const void *octets, size_t size)
{
	if (size > out->room - out->size) {
		out->overrun = true;
		return;
	}
	if (octets)
		memcpy(out->data + out->size, octets, size);
	else
		memset(out->data + out->size, 0, size);
	out->size += size;
}

static inline void write_number_of(struct writer *out, size_t size, uint64_t number)
{
	while (size--)
		write_octets(out, &(uint8_t){ number >> (8 * size) }, 1);
}

static inline void write_ip(struct writer *out, const struct ipaddr *address)
{
	write_octets(out, &address->ip, family_size(ipaddr_family(address)));
}

/* Fill in two octets that were written before. */
static inline void rewrite16(struct writer *out, size_t at, uint16_t number)
{
	if (!out->overrun)
		write_number_of(&(struct writer){ .data = out->data + at, .room = 2 }, 2, number);
}

#endif
