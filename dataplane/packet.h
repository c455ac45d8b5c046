/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Label stack entries and IP headers, in a form that both eBPF and plain C compile. */
#ifndef MPLSX_PACKET_H
#define MPLSX_PACKET_H

#include <stdbool.h>
#include <stddef.h>

#include <linux/types.h>

#define MPLSX_INLINE static inline __attribute__((always_inline, unused))

/*
 * A loop is either unrolled or has no branch but its exits. Otherwise the verifier
 * may follow every way through it anew, and some kernels then give up.
 */
#ifdef __bpf__
#define MPLSX_UNROLL _Pragma("unroll")
#else
#define MPLSX_UNROLL
#endif

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define mplsx_be16(x) __builtin_bswap16(x)
#define mplsx_be32(x) __builtin_bswap32(x)
#else
#define mplsx_be16(x) ((__u16)(x))
#define mplsx_be32(x) ((__u32)(x))
#endif

/* After an Ethernet header, words are aligned to two octets only. */
typedef __u32 __attribute__((may_alias, aligned(2))) wire32;
typedef __u16 __attribute__((may_alias)) wire16;

#define ETHERTYPE_IP4		0x0800
#define ETHERTYPE_IP6		0x86dd
#define ETHERTYPE_MPLS		0x8847
#define ETHERTYPE_MPLS_UPSTREAM 0x8848

#define LSE_SIZE	4
#define LSE_LABEL_SHIFT 12
#define LSE_TC_MASK	0xe00U
#define LSE_BOTTOM	0x100U
#define LSE_TTL_MASK	0xffU

#define LABEL_IP4_EXPLICIT_NULL 0
#define LABEL_IP6_EXPLICIT_NULL 2
#define LABEL_CHANNEL		13
#define LABEL_EXTENSION		15
#define LABEL_FIRST_UNRESERVED	16

/* How far down a stack we look for its payload. */
#define MPLSX_MAX_SCAN 32

#define IP6_MIN_MTU 1280

#define NANOSECONDS 1000000000ULL

#define IP4_DONT_FRAGMENT  0x4000
#define IP4_MORE_FRAGMENTS 0x2000
#define IP4_OFFSET_MASK	   0x1fff

struct ip4_header {
	__u8 version_length;
	__u8 tos;
	wire16 length;
	wire16 id;
	wire16 fragment;
	__u8 ttl;
	__u8 protocol;
	wire16 checksum;
	wire32 source;
	wire32 destination;
};

struct ip6_header {
	wire32 version_flow;
	wire16 payload_length;
	__u8 next_header;
	__u8 hop_limit;
	wire32 source[4];
	wire32 destination[4];
};

/*
 * The verifier forgets a bounds check if the compiler computes the pointer
 * anew, or reuses an earlier comparison. This keeps it from both.
 */
MPLSX_INLINE void *packet_at(const void *start, size_t offset)
{
	char *at = (char *)start + offset;

#ifdef __bpf__
	asm volatile("" : "+r"(at));
#endif
	return at;
}

MPLSX_INLINE bool packet_has(const void *at, size_t size, const void *end)
{
	return (const void *)packet_at(at, size) <= end;
}

MPLSX_INLINE bool is_mpls(__u16 wire_type)
{
	return wire_type == mplsx_be16(ETHERTYPE_MPLS) ||
	       wire_type == mplsx_be16(ETHERTYPE_MPLS_UPSTREAM);
}

MPLSX_INLINE bool is_ip(__u16 wire_type)
{
	return wire_type == mplsx_be16(ETHERTYPE_IP4) || wire_type == mplsx_be16(ETHERTYPE_IP6);
}

MPLSX_INLINE __u32 ip4_header_size(const struct ip4_header *ip)
{
	return (ip->version_length & 0x0fU) * 4;
}

/* 4 or 6 if a whole fixed IP header is there, else 0. */
MPLSX_INLINE int ip_version(const void *payload, const void *end)
{
	const struct ip4_header *ip = payload;

	if (!packet_has(payload, sizeof(struct ip4_header), end))
		return 0;
	if (ip->version_length >> 4 == 4)
		return ip4_header_size(ip) >= sizeof(*ip) ? 4 : 0;
	if (ip->version_length >> 4 == 6 && packet_has(payload, sizeof(struct ip6_header), end))
		return 6;
	return 0;
}

MPLSX_INLINE __u16 checksum_fold(__u32 sum)
{
	sum = (sum & 0xffff) + (sum >> 16);
	return (__u16) ~((sum & 0xffff) + (sum >> 16));
}

/* Of a header without options, in wire order: 0 if the one that it holds is right. */
MPLSX_INLINE __u16 ip4_checksum(const struct ip4_header *ip)
{
	__u32 sum = 0;

	for (size_t i = 0; i < sizeof(*ip) / sizeof(wire16); i++)
		sum += ((const wire16 *)ip)[i];
	return checksum_fold(sum);
}

/* By increment (RFC 1624), so that a wrong checksum stays wrong. */
MPLSX_INLINE void ip4_set_ttl(struct ip4_header *ip, __u8 ttl)
{
	__u32 sum = (__u16)~mplsx_be16(ip->checksum);

	sum += (__u16) ~(ip->ttl << 8);
	sum += (__u32)ttl << 8;
	ip->checksum = mplsx_be16(checksum_fold(sum));
	ip->ttl = ttl;
}

/* 0 also if it is no IP packet. */
MPLSX_INLINE __u8 ip_ttl(const void *payload, const void *end)
{
	switch (ip_version(payload, end)) {
	case 4:
		return ((const struct ip4_header *)payload)->ttl;
	case 6:
		return ((const struct ip6_header *)payload)->hop_limit;
	default:
		return 0;
	}
}

/* What follows a label stack, or NULL if the stack is cut short or too deep. */
MPLSX_INLINE const void *stack_payload(const void *stack, const void *end)
{
	const wire32 *lse = stack;

	for (int i = 0; i < MPLSX_MAX_SCAN; i++, lse++) {
		if (!packet_has(lse, LSE_SIZE, end))
			return NULL;
		if (*lse & mplsx_be32(LSE_BOTTOM))
			return packet_at(lse, LSE_SIZE);
	}
	return NULL;
}

#endif
