/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What goes around a label stack: Ethernet addresses, GRE and IP (RFC 5332, RFC 4023). */
#ifndef MPLSX_ENCAPSULATION_H
#define MPLSX_ENCAPSULATION_H

#include "dataplane/packet.h"
#include "dataplane/tables.h"

#define PROTOCOL_GRE	    47
#define PROTOCOL_MPLS_IN_IP 137

struct gre_header {
	wire16 flags;
	wire16 type;
};

MPLSX_INLINE bool mac_equal(const __u8 *a, const __u8 *b)
{
	const wire16 *x = (const wire16 *)a;
	const wire16 *y = (const wire16 *)b;

	return !((x[0] ^ y[0]) | (x[1] ^ y[1]) | (x[2] ^ y[2]));
}

MPLSX_INLINE void mac_copy(__u8 *to, const __u8 *from)
{
	for (int i = 0; i < MPLSX_MAC_SIZE / 2; i++)
		((wire16 *)to)[i] = ((const wire16 *)from)[i];
}

MPLSX_INLINE bool mac_is_group(const __u8 *mac)
{
	return mac[0] & 1;
}

MPLSX_INLINE bool mac_is_mpls_group(const __u8 *mac)
{
	return mac[0] == 0x01 && mac[1] == 0x00 && mac[2] == 0x5e && mac[3] >> 4 == 8;
}

MPLSX_INLINE void mac_set(__u8 *mac, __u16 high, __u32 low)
{
	*(wire16 *)mac = mplsx_be16(high);
	*(wire32 *)(mac + 2) = mplsx_be32(low);
}

/* 01-00-5e-8v-wx-yz */
MPLSX_INLINE void mac_of_label(__u8 *mac, __u32 label)
{
	mac_set(mac, 0x0100, 0x5e800000 | label);
}

MPLSX_INLINE void mac_of_group(__u8 *mac, int version, const __u32 group[4])
{
	if (version == 4)
		mac_set(mac, 0x0100, 0x5e000000 | (mplsx_be32(group[0]) & 0x7fffff));
	else
		mac_set(mac, 0x3333, mplsx_be32(group[3]));
}

MPLSX_INLINE bool address_is_group(int version, const __u32 address[4])
{
	__u32 first = mplsx_be32(address[0]) >> 24;

	return version == 4 ? first >> 4 == 0xe : first == 0xff;
}

/* Fill a zeroed key with an IP packet's addresses. Returns its protocol, or -1 if it is none. */
MPLSX_INLINE int match_key_read(struct mplsx_match_key *key, const void *payload, const void *end)
{
	const struct ip4_header *ip4 = payload;
	const struct ip6_header *ip6 = payload;

	switch (ip_version(payload, end)) {
	case 4:
		key->ip_version = 4;
		key->ends.source[0] = ip4->source;
		key->ends.destination[0] = ip4->destination;
		return ip4->protocol;
	case 6:
		key->ip_version = 6;
		for (int i = 0; i < 4; i++) {
			key->ends.source[i] = ip6->source[i];
			key->ends.destination[i] = ip6->destination[i];
		}
		return ip6->next_header;
	default:
		return -1;
	}
}

MPLSX_INLINE bool match_key_is_group(const struct mplsx_match_key *key)
{
	return address_is_group(key->ip_version, key->ends.destination);
}

MPLSX_INLINE void match_key_drop_source(struct mplsx_match_key *key, enum mplsx_match_kind kind)
{
	key->kind = kind;
	for (int i = 0; i < 4; i++)
		key->ends.source[i] = 0;
}

MPLSX_INLINE __u32 tunnel_overhead(int version, enum mplsx_encapsulation encapsulation)
{
	return (version == 4 ? sizeof(struct ip4_header) : sizeof(struct ip6_header)) +
	       (encapsulation == MPLSX_ENCAPSULATION_GRE ? sizeof(struct gre_header) : 0);
}

/* RFC 5332 section 6 */
MPLSX_INLINE __u16 gre_type(bool upstream, bool to_group)
{
	return upstream && to_group ? ETHERTYPE_MPLS_UPSTREAM : ETHERTYPE_MPLS;
}

/*
 * Is it a whole packet, with no options, and of the GRE type that its tunnel
 * has? The key was read from it, and names its encapsulation.
 */
MPLSX_INLINE bool tunnel_packet_is_sound(const struct mplsx_match_key *key, bool upstream,
					 const void *outer, const void *end)
{
	const struct ip4_header *ip4 = outer;
	const struct gre_header *gre;

	if (key->ip_version == 4) {
		if (!packet_has(ip4, sizeof(*ip4), end) || ip4_header_size(ip4) != sizeof(*ip4) ||
		    ip4->fragment & mplsx_be16(IP4_MORE_FRAGMENTS | IP4_OFFSET_MASK) ||
		    ip4_checksum(ip4))
			return false;
		gre = (const void *)(ip4 + 1);
	} else {
		gre = (const void *)((const struct ip6_header *)outer + 1);
	}
	if (key->kind != MPLSX_MATCH_GRE_TUNNEL)
		return true;
	return packet_has(gre, sizeof(*gre), end) && !gre->flags &&
	       gre->type == mplsx_be16(gre_type(upstream, match_key_is_group(key)));
}

/* Write the headers before a labelled packet of this size. Returns the ethertype, or 0. */
MPLSX_INLINE __u16 tunnel_write(void *outer, const void *end,
				const struct mplsx_adjacency *adjacency, __u32 size)
{
	const struct mplsx_tunnel *tunnel = &adjacency->tunnel;
	bool is_gre = tunnel->encapsulation == MPLSX_ENCAPSULATION_GRE;
	__u8 protocol = is_gre ? PROTOCOL_GRE : PROTOCOL_MPLS_IN_IP;
	struct ip4_header *ip4 = outer;
	struct ip6_header *ip6 = outer;
	struct gre_header *gre;
	__u16 type;

	size += is_gre ? sizeof(*gre) : 0;
	/* A label follows, so there is always room for as much as a GRE header. */
	if (tunnel->ip_version == 4) {
		if (!packet_has(ip4, sizeof(*ip4) + sizeof(*gre), end))
			return 0;
		*ip4 = (struct ip4_header){
			.version_length = 0x45,
			.length = mplsx_be16(sizeof(*ip4) + size),
			.fragment = mplsx_be16(IP4_DONT_FRAGMENT),
			.ttl = tunnel->ttl,
			.protocol = protocol,
			.source = tunnel->ends.source[0],
			.destination = tunnel->ends.destination[0],
		};
		ip4->checksum = ip4_checksum(ip4);
		gre = (void *)(ip4 + 1);
		type = ETHERTYPE_IP4;
	} else {
		if (!packet_has(ip6, sizeof(*ip6) + sizeof(*gre), end))
			return 0;
		ip6->version_flow = mplsx_be32(6U << 28);
		ip6->payload_length = mplsx_be16(size);
		ip6->next_header = protocol;
		ip6->hop_limit = tunnel->ttl;
		for (int i = 0; i < 4; i++) {
			ip6->source[i] = tunnel->ends.source[i];
			ip6->destination[i] = tunnel->ends.destination[i];
		}
		gre = (void *)(ip6 + 1);
		type = ETHERTYPE_IP6;
	}

	if (is_gre) {
		gre->flags = 0;
		gre->type = mplsx_be16(
			gre_type(adjacency->flags & MPLSX_ADJACENCY_UPSTREAM,
				 address_is_group(tunnel->ip_version, tunnel->ends.destination)));
	}
	return type;
}

MPLSX_INLINE bool path_top_is_upstream(const struct mplsx_path *path)
{
	return path->flags & MPLSX_PATH_UPSTREAM_LABEL && path->depth == 1;
}

/* On a LAN, a context label says whose an upstream-assigned label is (RFC 5331 section 8). */
MPLSX_INLINE bool path_has_context_label(const struct mplsx_path *path,
					 const struct mplsx_adjacency *adjacency)
{
	return adjacency->key.kind == MPLSX_ADJACENCY_LAN && path_top_is_upstream(path);
}

/* May a labelled packet go there with this path's top label? */
MPLSX_INLINE bool assignment_fits(const struct mplsx_path *path,
				  const struct mplsx_adjacency *adjacency)
{
	if (path_has_context_label(path, adjacency))
		return adjacency->context_label != 0;
	return path_top_is_upstream(path) == !!(adjacency->flags & MPLSX_ADJACENCY_UPSTREAM);
}

/* What goes between the Ethernet header and the path's own labels. */
MPLSX_INLINE __u32 path_prefix_size(const struct mplsx_path *path,
				    const struct mplsx_adjacency *adjacency)
{
	if (adjacency->key.kind == MPLSX_ADJACENCY_TUNNEL)
		return tunnel_overhead(adjacency->tunnel.ip_version,
				       adjacency->tunnel.encapsulation);
	return path_has_context_label(path, adjacency) ? LSE_SIZE : 0;
}

/* RFC 5332 section 8: the label at this place from the top, or the last; place 0 gives 0. */
MPLSX_INLINE __u32 stack_label_at(const void *stack, const void *end, __u32 place)
{
	const wire32 *top = stack;
	__u32 lse = 0;

	for (__u32 i = 0; i <= MPLSX_MAX_PUSH && i < place && !(lse & LSE_BOTTOM); i++, top++) {
		if (!packet_has(top, LSE_SIZE, end))
			break;
		lse = mplsx_be32(*top);
	}
	return lse >> LSE_LABEL_SHIFT;
}

#endif
