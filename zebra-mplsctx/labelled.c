// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/checksum.h"

#include "dataplane/tables.h"
#include "zebra-mplsctx/labelled.h"

#define IP4_MIN_MTU	 68
#define FRAGMENT_UNIT	 8
#define OPTION_END	 0
#define OPTION_NOP	 1
#define OPTION_IS_COPIED 0x80

bool labelled_parse(struct labelled *packet, const uint8_t *data, size_t size, bool bare)
{
	const uint8_t *ip = bare ? data : stack_payload(data, data + size);
	const struct ip4_header *ip4 = (const void *)ip;
	const struct ip6_header *ip6 = (const void *)ip;
	size_t stated;

	if (!ip)
		return false;
	*packet = (struct labelled){
		.stack = data,
		.stack_size = ip - data,
		.ip_version = ip_version(ip, data + size),
		.ip = ip,
	};
	if (!packet->ip_version)
		return false;

	stated = packet->ip_version == 4 ? ntohs(ip4->length)
					 : sizeof(*ip6) + ntohs(ip6->payload_length);
	packet->ip_size = MIN(stated, size - packet->stack_size);
	return packet->ip_version == 6 ||
	       (ip4_header_size(ip4) <= packet->ip_size && in_cksum(ip, ip4_header_size(ip4)) == 0);
}

/* Blank the options that belong in the first fragment only (RFC 791). */
static void blank_uncopied_options(struct ip4_header *ip)
{
	uint8_t *option = (uint8_t *)(ip + 1);
	uint8_t *end = (uint8_t *)ip + ip4_header_size(ip);

	while (option < end && *option != OPTION_END) {
		ptrdiff_t size = 1;

		if (*option != OPTION_NOP) {
			size = end - option > 1 ? option[1] : 0;
			if (size < 2 || size > end - option)
				return;
			if (!(*option & OPTION_IS_COPIED))
				memset(option, OPTION_NOP, size);
		}
		option += size;
	}
}

bool labelled_fragment(const struct labelled *packet, size_t mtu,
		       bool (*emit)(const uint8_t *fragment, size_t size, void *arg), void *arg)
{
	uint8_t out[MPLSX_PUNT_MAX] __attribute__((aligned(4)));
	const struct ip4_header *whole = (const void *)packet->ip;
	struct ip4_header *ip = (void *)(out + packet->stack_size);
	size_t header_size, data_size, step;
	uint16_t field;

	if (packet->ip_version != 4 || packet->ip_size != ntohs(whole->length) ||
	    packet->stack_size + packet->ip_size > sizeof(out) || mtu < IP4_MIN_MTU)
		return false;
	field = ntohs(whole->fragment);
	header_size = ip4_header_size(whole);
	data_size = packet->ip_size - header_size;
	step = (mtu - header_size) / FRAGMENT_UNIT * FRAGMENT_UNIT;
	if (!data_size || (field & IP4_OFFSET_MASK) + data_size / FRAGMENT_UNIT > IP4_OFFSET_MASK)
		return false;

	memcpy(out, packet->stack, packet->stack_size + header_size);
	for (size_t done = 0; done < data_size; done += step) {
		size_t size = MIN(step, data_size - done);
		bool last = done + size == data_size;

		ip->length = htons(header_size + size);
		ip->fragment =
			htons((field + done / FRAGMENT_UNIT) | (last ? 0 : IP4_MORE_FRAGMENTS));
		ip->checksum = 0;
		ip->checksum = in_cksum(ip, header_size);
		memcpy((uint8_t *)ip + header_size, packet->ip + header_size + done, size);
		if (!emit(out, packet->stack_size + header_size + size, arg))
			return false;
		blank_uncopied_options(ip);
	}
	return true;
}
