// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "lib/checksum.h"
#include "lib/network.h"
#include "lib/prefix.h"

#include "zebra-mplsctx/icmp.h"

/* Exactly this much is quoted before an extension, as older traceroutes expect (RFC 4884). */
#define QUOTE_SIZE	  128
#define EXTENSION_VERSION 0x20
#define CLASS_LABEL_STACK 1
#define TYPE_INCOMING	  1
/* RFC 1812 section 4.3.2.5 */
#define PRECEDENCE_INTERNETWORK 0xc0

struct message_header {
	uint8_t type;
	uint8_t code;
	wire16 checksum;
	union {
		struct {
			uint8_t quote_length6;
			uint8_t quote_length4;
			wire16 mtu4;
		};
		wire32 mtu6;
	};
};

struct extension {
	uint8_t version;
	uint8_t reserved;
	wire16 checksum;
	wire16 object_length;
	uint8_t object_class;
	uint8_t object_type;
};

static bool ip4_names_one_host(uint32_t address)
{
	address = ntohl(address);
	return !IPV4_NET0(address) && !IPV4_NET127(address) && !IPV4_CLASS_D(address) &&
	       address != INADDR_BROADCAST;
}

static bool may_answer4(const struct labelled *packet)
{
	const struct ip4_header *ip = (const void *)packet->ip;
	size_t header_size = ip4_header_size(ip);

	if (ntohs(ip->fragment) & IP4_OFFSET_MASK || !ip4_names_one_host(ip->source) ||
	    !ip4_names_one_host(ip->destination))
		return false;
	if (ip->protocol != IPPROTO_ICMP)
		return true;
	return packet->ip_size > header_size && ICMP_INFOTYPE(packet->ip[header_size]);
}

static bool is_icmp6_error(const struct labelled *packet)
{
	uint8_t next = ((const struct ip6_header *)packet->ip)->next_header;
	size_t at = sizeof(struct ip6_header);

	while (at + 8 <= packet->ip_size) {
		const uint8_t *header = packet->ip + at;

		if (next == IPPROTO_FRAGMENT) {
			if ((header[2] << 8 | header[3]) >> 3)
				return false;
			at += 8;
		} else if (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING ||
			   next == IPPROTO_DSTOPTS) {
			at += (header[1] + 1UL) * 8;
		} else {
			break;
		}
		next = header[0];
	}
	return next == IPPROTO_ICMPV6 &&
	       (at >= packet->ip_size || !(packet->ip[at] & ICMP6_INFOMSG_MASK));
}

static bool may_answer6(const struct labelled *packet, bool too_big)
{
	const struct ip6_header *ip = (const void *)packet->ip;
	struct in6_addr source, destination;

	memcpy(&source, ip->source, sizeof(source));
	memcpy(&destination, ip->destination, sizeof(destination));
	return !IN6_IS_ADDR_UNSPECIFIED(&source) && !IN6_IS_ADDR_LOOPBACK(&source) &&
	       !IN6_IS_ADDR_MULTICAST(&source) && !IN6_IS_ADDR_LINKLOCAL(&source) &&
	       (too_big || !IN6_IS_ADDR_MULTICAST(&destination)) && !is_icmp6_error(packet);
}

bool icmp_may_answer(const struct labelled *packet, bool too_big)
{
	return packet->ip_version == 4 ? may_answer4(packet) : may_answer6(packet, too_big);
}

static struct message_header *start_message(uint8_t *out, const struct labelled *packet)
{
	memset(out, 0, ICMP_ERROR_MAX);
	return (void *)(out + (packet->ip_version == 4 ? sizeof(struct ip4_header)
						       : sizeof(struct ip6_header)));
}

/* Returns the size of the message. */
static size_t quote_with_stack(struct message_header *message, const struct labelled *packet)
{
	struct extension *extension = (void *)((uint8_t *)(message + 1) + QUOTE_SIZE);
	size_t extension_size = sizeof(*extension) + packet->stack_size;

	memcpy(message + 1, packet->ip, MIN(packet->ip_size, QUOTE_SIZE));
	if (!packet->stack_size)
		return sizeof(*message) + MIN(packet->ip_size, QUOTE_SIZE);
	if (packet->ip_version == 4)
		message->quote_length4 = QUOTE_SIZE / 4;
	else
		message->quote_length6 = QUOTE_SIZE / 8;

	extension->version = EXTENSION_VERSION;
	extension->object_length =
		htons(extension_size - offsetof(struct extension, object_length));
	extension->object_class = CLASS_LABEL_STACK;
	extension->object_type = TYPE_INCOMING;
	memcpy(extension + 1, packet->stack, packet->stack_size);
	extension->checksum = in_cksum(extension, extension_size);
	return sizeof(*message) + QUOTE_SIZE + extension_size;
}

static size_t finish4(struct ip4_header *ip, const struct labelled *packet,
		      const struct ipaddr *source, size_t message_size)
{
	struct message_header *message = (void *)(ip + 1);

	message->checksum = in_cksum(message, message_size);
	ip->version_length = 0x45;
	ip->tos = PRECEDENCE_INTERNETWORK;
	ip->length = htons(sizeof(*ip) + message_size);
	ip->id = frr_weak_random();
	ip->ttl = ICMP_ERROR_TTL;
	ip->protocol = IPPROTO_ICMP;
	ip->source = source->ipaddr_v4.s_addr;
	ip->destination = ((const struct ip4_header *)packet->ip)->source;
	ip->checksum = in_cksum(ip, sizeof(*ip));
	return sizeof(*ip) + message_size;
}

static size_t finish6(struct ip6_header *ip, const struct labelled *packet,
		      const struct ipaddr *source, size_t message_size)
{
	struct message_header *message = (void *)(ip + 1);
	struct ipv6_ph pseudo = {
		.src = source->ipaddr_v6,
		.ulpl = htonl(message_size),
		.next_hdr = IPPROTO_ICMPV6,
	};

	memcpy(&pseudo.dst, ((const struct ip6_header *)packet->ip)->source, sizeof(pseudo.dst));
	message->checksum = in_cksum_with_ph6(&pseudo, message, message_size);
	ip->version_flow = htonl(6U << 28);
	ip->payload_length = htons(message_size);
	ip->next_header = IPPROTO_ICMPV6;
	ip->hop_limit = ICMP_ERROR_TTL;
	memcpy(ip->source, &pseudo.src, sizeof(ip->source));
	memcpy(ip->destination, &pseudo.dst, sizeof(ip->destination));
	return sizeof(*ip) + message_size;
}

size_t icmp_time_exceeded(uint8_t out[ICMP_ERROR_MAX], const struct labelled *packet,
			  const struct ipaddr *source)
{
	struct message_header *message = start_message(out, packet);
	size_t size = quote_with_stack(message, packet);

	if (packet->ip_version == 4) {
		message->type = ICMP_TIME_EXCEEDED;
		return finish4((void *)out, packet, source, size);
	}
	message->type = ICMP6_TIME_EXCEEDED;
	return finish6((void *)out, packet, source, size);
}

size_t icmp_too_big(uint8_t out[ICMP_ERROR_MAX], const struct labelled *packet,
		    const struct ipaddr *source, uint32_t mtu)
{
	const size_t headers = sizeof(struct ip6_header) + sizeof(struct message_header);
	struct message_header *message = start_message(out, packet);
	size_t quote;

	if (packet->ip_version == 4) {
		message->type = ICMP_DEST_UNREACH;
		message->code = ICMP_FRAG_NEEDED;
		message->mtu4 = htons(mtu);
		return finish4((void *)out, packet, source, quote_with_stack(message, packet));
	}

	/* RFC 4884 leaves this message no room for an extension. It may have to fit the same MTU.
	 */
	quote = MIN(packet->ip_size, MAX(MIN(mtu, ICMP_ERROR_MAX), headers + QUOTE_SIZE) - headers);
	message->type = ICMP6_PACKET_TOO_BIG;
	message->mtu6 = htonl(mtu);
	memcpy(message + 1, packet->ip, quote);
	return finish6((void *)out, packet, source, sizeof(*message) + quote);
}
