// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/checksum.h"

#include "dataplane/packet.h"
#include "oam/wire/datagram.h"

#define UDP_HEADER_SIZE 8
#define UDP_CHECKSUM_AT 6

/* RFC 2113; RFC 2711 in a hop-by-hop header, with the value of RFC 7506. */
static const uint8_t alert4[] = { 0x94, 4, 0, 0 };
static const uint8_t alert6[] = { IPPROTO_UDP, 0, 5, 2, 0, 69, 1, 0 };

size_t datagram_overhead(int family, bool router_alert)
{
	if (family == AF_INET)
		return sizeof(struct ip4_header) + router_alert * sizeof(alert4) + UDP_HEADER_SIZE;
	return sizeof(struct ip6_header) + router_alert * sizeof(alert6) + UDP_HEADER_SIZE;
}

/* An IPv4 address sums as one that is padded with zeros. */
static uint16_t udp_checksum(const struct datagram *datagram, const uint8_t *udp, size_t size)
{
	size_t address_size = family_size(ipaddr_family(&datagram->source));
	struct ipv6_ph pseudo = { .ulpl = htonl(size), .next_hdr = IPPROTO_UDP };

	memcpy(&pseudo.src, &datagram->source.ip, address_size);
	memcpy(&pseudo.dst, &datagram->destination.ip, address_size);
	return ntohs(in_cksum_with_ph6(&pseudo, udp, size));
}

/* Each returns the UDP header and what follows, or nothing. */
static struct reader decode_ip4(struct datagram *datagram, struct reader in)
{
	const uint8_t *start = in.data;
	size_t header_size = (read_number_of(&in, 2) >> 8 & 0xf) * 4;
	size_t length = read_number_of(&in, 2);
	bool is_fragment = read_number_of(&in, 4) & (IP4_MORE_FRAGMENTS | IP4_OFFSET_MASK);
	bool is_udp = (read_number_of(&in, 4) >> 16 & 0xff) == IPPROTO_UDP;

	datagram->source = read_ip(&in, AF_INET);
	datagram->destination = read_ip(&in, AF_INET);
	read_part(&in, header_size - sizeof(struct ip4_header));
	if (in.overrun || is_fragment || !is_udp || in_cksum(start, header_size))
		return (struct reader){};
	return read_part(&in, length - header_size);
}

static struct reader decode_ip6(struct datagram *datagram, struct reader in)
{
	size_t length = read_number_of(&in, 6) & 0xffff;
	uint8_t next_header = read_number_of(&in, 2) >> 8;

	datagram->source = read_ip(&in, AF_INET6);
	datagram->destination = read_ip(&in, AF_INET6);
	in = read_part(&in, length);
	if (next_header == IPPROTO_HOPOPTS) {
		next_header = read_number_of(&in, 1);
		read_part(&in, read_number_of(&in, 1) * 8 + 6);
	}
	return next_header == IPPROTO_UDP ? in : (struct reader){};
}

bool datagram_decode(struct datagram *datagram, const uint8_t *packet, size_t size)
{
	struct reader in = { packet, size, false }, udp;
	int version = size ? packet[0] >> 4 : 0;
	bool unchecked;

	*datagram = (struct datagram){};
	if (version != 4 && version != 6)
		return false;
	in = udp = version == 4 ? decode_ip4(datagram, in) : decode_ip6(datagram, in);
	datagram->source_port = read_number_of(&in, 2);
	datagram->destination_port = read_number_of(&in, 2);
	if (read_number_of(&in, 2) != udp.size)
		return false;
	unchecked = !read_number_of(&in, 2) && version == 4;
	datagram->payload = in;
	return !in.overrun && (unchecked || !udp_checksum(datagram, udp.data, udp.size));
}

static void encode_ip4(struct writer *out, const struct datagram *datagram, size_t length)
{
	size_t start = out->size;
	size_t header_size = datagram_overhead(AF_INET, datagram->router_alert) - UDP_HEADER_SIZE;

	write_number_of(out, 2, 0x4000 | header_size / 4 << 8 | datagram->tos);
	write_number_of(out, 2, length);
	write_number_of(out, 4, 0);
	write_number_of(out, 4, (uint32_t)datagram->ttl << 24 | IPPROTO_UDP << 16);
	write_ip(out, &datagram->source);
	write_ip(out, &datagram->destination);
	write_octets(out, alert4, datagram->router_alert * sizeof(alert4));
	if (!out->overrun)
		rewrite16(out, start + offsetof(struct ip4_header, checksum),
			  ntohs(in_cksum(out->data + start, header_size)));
}

static void encode_ip6(struct writer *out, const struct datagram *datagram, size_t length)
{
	write_number_of(out, 4, 6U << 28 | (uint32_t)datagram->tos << 20);
	write_number_of(out, 2, length - sizeof(struct ip6_header));
	write_number_of(out, 1, datagram->router_alert ? IPPROTO_HOPOPTS : IPPROTO_UDP);
	write_number_of(out, 1, datagram->ttl);
	write_ip(out, &datagram->source);
	write_ip(out, &datagram->destination);
	write_octets(out, alert6, datagram->router_alert * sizeof(alert6));
}

void datagram_encode(struct writer *out, const struct datagram *datagram)
{
	int family = ipaddr_family(&datagram->source);
	size_t length = datagram_overhead(family, datagram->router_alert) + datagram->payload.size;
	size_t udp;

	(family == AF_INET ? encode_ip4 : encode_ip6)(out, datagram, length);
	udp = out->size;
	write_number_of(out, 2, datagram->source_port);
	write_number_of(out, 2, datagram->destination_port);
	write_number_of(out, 2, UDP_HEADER_SIZE + datagram->payload.size);
	write_number_of(out, 2, 0);
	write_octets(out, datagram->payload.data, datagram->payload.size);
	if (!out->overrun)
		rewrite16(out, udp + UDP_CHECKSUM_AT,
			  udp_checksum(datagram, out->data + udp, out->size - udp) ?: 0xffff);
}
