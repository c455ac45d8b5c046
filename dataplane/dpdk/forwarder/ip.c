// SPDX-License-Identifier: GPL-2.0-or-later
/* Unlabelled packets: tunnels that end here, multicast at a head end, and routing. */
#include <netinet/in.h>
#include <netinet/ip.h>

#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/dpdk/forwarder/routes.h"

/* Unspecified, loopback, link-local, multicast or reserved. */
static bool is_special(int version, const wire32 *address)
{
	uint32_t first = mplsx_be32(address[0]);

	if (version == 4)
		return first >> 24 == 0 || first >> 24 == 127 || first >> 24 >= 224;
	return first == 0 || first >> 24 >= 0xfe;
}

bool ip_is_routed(const void *packet, const void *end)
{
	struct mplsx_match_key key = {};
	const struct route *route;

	if (match_key_read(&key, packet, end) < 0 ||
	    is_special(key.ip_version, key.ends.destination))
		return false;
	route = routes_lookup(key.ip_version, key.ends.destination);
	return route && route->hop_count;
}

/* Its length, if it is a packet that needs nothing of a router but a lookup; else 0. */
static uint32_t plain_length(const void *packet, int version, uint32_t room)
{
	const struct ip4_header *ip4 = packet;
	const struct ip6_header *ip6 = packet;
	uint32_t length;

	if (version == 4) {
		length = mplsx_be16(ip4->length);
		if (ip4_header_size(ip4) != sizeof(*ip4) || length < sizeof(*ip4) ||
		    ip4->ttl <= 1 || ip4_checksum(ip4) || is_special(4, &ip4->source))
			return 0;
	} else {
		length = sizeof(*ip6) + mplsx_be16(ip6->payload_length);
		if (ip6->next_header == IPPROTO_HOPOPTS || ip6->hop_limit <= 1 ||
		    is_special(6, ip6->source))
			return 0;
	}
	return length <= room ? length : 0;
}

static const struct hop *choose_hop(const struct route *route, const struct rte_mbuf *frame)
{
	const struct hop *hop = route->hops;
	uint32_t point;

	if (route->hop_count == 1)
		return hop;
	point = hash_add(hash_payload(hash_seed, frame_payload(frame), frame_end(frame)),
			 hash_seed);
	point = (uint64_t)point * route->hops[route->hop_count - 1].weight_end >> 32;
	while (point >= hop->weight_end)
		hop++;
	return hop;
}

/* Without the padding that a link may have added. */
static void take_a_hop(struct rte_mbuf *frame, int version, uint32_t length)
{
	struct ip4_header *ip4 = frame_payload(frame);
	struct ip6_header *ip6 = frame_payload(frame);

	if (version == 4)
		ip4_set_ttl(ip4, ip4->ttl - 1);
	else
		ip6->hop_limit--;
	frame->pkt_len = frame->data_len = sizeof(struct ethernet) + length;
}

static bool send_labelled(const struct port *port, struct rte_mbuf *frame, const struct hop *hop,
			  int version, uint32_t length)
{
	const struct record *record =
		record_find(&(struct mplsx_key){ MPLSX_SPACE_IMPOSITION, hop->imposition });
	const struct mplsx_adjacency *adjacency;

	if (!record)
		return false;
	adjacency = table_adjacency(record->entry.path.adjacency);
	/* Without a gateway, only the kernel knows the neighbour. */
	if (adjacency->state == MPLSX_ADJACENCY_UNRESOLVED || !adjacency->key.ip_version ||
	    (adjacency->state == MPLSX_ADJACENCY_UP &&
	     length + record->entry.path.depth * LSE_SIZE > adjacency->mtu))
		return false;
	take_a_hop(frame, version, length);
	impose(port, frame, record, NULL, port->link.ifindex);
	return true;
}

static bool send_plain(struct rte_mbuf *frame, const struct hop *hop,
		       const struct mplsx_match_key *key, uint32_t length)
{
	const struct neighbor *neighbor = hop->gateway;
	struct ethernet *header = frame_header(frame);
	union whereabouts where;
	const struct port *out;

	if (!neighbor) {
		struct ip_neighbor on_link = { .ifindex = hop->ifindex,
					       .ip_version = key->ip_version };

		memcpy(on_link.address, key->ends.destination, sizeof(on_link.address));
		neighbor = map_get(&neighbors, &on_link);
	}
	where.word = neighbor ? FETCH(neighbor->where.word) : 0;
	out = where.known && FETCH(polled_ports) >> where.port & 1 ? FETCH(ports[where.port])
								   : NULL;
	if (out && out->link.ifindex != hop->ifindex)
		out = map_get(&vlan_ports, &hop->ifindex);
	if (!out || !out->link.up || length > out->link.mtu)
		return false;

	take_a_hop(frame, key->ip_version, length);
	mac_copy(header->dst, where.mac);
	mac_copy(header->src, out->link.mac);
	if (frame_tag(frame, out->link.vlan))
		send_to_port(frame, out->link.id);
	return true;
}

/* Where no route says whether a packet is the router's own: as routing protocols and ND send. */
static bool looks_like_control(const struct rte_mbuf *frame, int version)
{
	const uint8_t *packet = frame_payload(frame);
	uint8_t class = version == 4 ? packet[1] : packet[0] << 4;

	return IPTOS_PREC(class) >= IPTOS_PREC_INTERNETCONTROL ||
	       ip_ttl(packet, frame_end(frame)) == MAXTTL;
}

static void route_unicast(const struct port *port, struct rte_mbuf *frame,
			  const struct mplsx_match_key *key)
{
	int version = key->ip_version;
	const struct route *route;
	const struct hop *hop;
	uint32_t length;

	if (mac_is_group(frame_header(frame)->dst) || is_special(version, key->ends.destination)) {
		give_to_kernel(port, frame, false);
		return;
	}
	route = port->link.enslaved ? &for_the_kernel
				    : routes_lookup(version, key->ends.destination);
	length = plain_length(frame_payload(frame), version, payload_size(frame));
	if (likely(route && route->hop_count && length && length <= route->mtu)) {
		hop = choose_hop(route, frame);
		if (hop->imposition ? send_labelled(port, frame, hop, version, length)
				    : send_plain(frame, hop, key, length))
			return;
	}
	give_to_kernel(port, frame,
		       route == &for_the_kernel ? !looks_like_control(frame, version)
						: !route || !route->local);
}

/* RFC 5331 section 7: the outer source says in which space the top label is. */
static void leave_tunnel(const struct port *port, struct rte_mbuf *frame,
			 const struct mplsx_match_key *key, const struct mplsx_match *match)
{
	if (!tunnel_packet_is_sound(key, match->upstream, frame_payload(frame), frame_end(frame))) {
		drop(frame, MPLSX_DROP_BAD_TUNNEL_PACKET);
		return;
	}
	frame_resize(frame, (int)tunnel_overhead(key->ip_version, key->kind));
	switch_labels(port, frame, (struct journey){ .space = match->target });
}

/* A GRE tunnel of the kernel may run between the same two addresses. */
static bool gre_is_foreign(const struct rte_mbuf *frame, int version)
{
	const void *ip = frame_payload(frame);
	const struct gre_header *gre =
		packet_at(ip, version == 4 ? ip4_header_size(ip) : sizeof(struct ip6_header));

	return packet_has(gre, sizeof(*gre), frame_end(frame)) && !is_mpls(gre->type);
}

/* Returns whether it has taken the frame. Of one for a group it takes a copy. */
static bool take_tunnelled(const struct port *port, struct rte_mbuf *frame,
			   struct mplsx_match_key key, int protocol)
{
	const struct mplsx_match *match;

	if (!(port->mpls.flags & MPLSX_PORT_RECEIVES) ||
	    (protocol == PROTOCOL_GRE && gre_is_foreign(frame, key.ip_version)))
		return false;
	key.kind = protocol == PROTOCOL_GRE ? MPLSX_MATCH_GRE_TUNNEL : MPLSX_MATCH_IP_TUNNEL;
	match = map_get(&matches, &key);
	if (!match) {
		match_key_drop_source(&key, MPLSX_MATCH_TUNNEL_END);
		if (map_get(&matches, &key))
			count_drop(MPLSX_DROP_UNKNOWN_TUNNEL_SOURCE);
		return false;
	}
	if (match->ifindex && match->ifindex != port->link.ifindex) {
		count_drop(MPLSX_DROP_WRONG_INTERFACE);
		return false;
	}
	if (match_key_is_group(&key))
		frame = frame_copy(frame);
	if (frame)
		leave_tunnel(port, frame, &key, match);
	return !match_key_is_group(&key);
}

static void copy_multicast(const struct port *port, const struct rte_mbuf *frame,
			   struct mplsx_match_key key)
{
	const struct mplsx_match *match;
	struct rte_mbuf *copy;

	key.kind = MPLSX_MATCH_ROUTE;
	match = map_get(&matches, &key);
	if (!match) {
		match_key_drop_source(&key, MPLSX_MATCH_ROUTE);
		match = map_get(&matches, &key);
	}
	if (match && match->ifindex != port->link.ifindex)
		count_drop(MPLSX_DROP_WRONG_INTERFACE);
	else if (match && (copy = frame_copy(frame)))
		fan_out(port, copy, match->target, false);
}

/* 224.0.0.0/24 and ff02::/16, which routing protocols use. */
static bool is_for_this_link(const struct mplsx_match_key *group)
{
	uint32_t first = mplsx_be32(group->ends.destination[0]);

	return group->ip_version == 4 ? first >> 8 == 0xe00000 : first >> 16 == 0xff02;
}

void receive_ip(const struct port *port, struct rte_mbuf *frame)
{
	bool is_ours = port->mpls.flags & (MPLSX_PORT_RECEIVES | MPLSX_PORT_CAPTURES) &&
		       port->mpls.vrf_ifindex == MPLSX_DEFAULT_VRF_IFINDEX;
	struct mplsx_match_key key = {};
	int protocol = match_key_read(&key, frame_payload(frame), frame_end(frame));
	bool tunnelled = protocol == PROTOCOL_GRE || protocol == PROTOCOL_MPLS_IN_IP;
	bool is_report;

	if (protocol < 0 ||
	    frame_header(frame)->type !=
		    mplsx_be16(key.ip_version == 4 ? ETHERTYPE_IP4 : ETHERTYPE_IP6)) {
		give_to_kernel(port, frame, true);
		return;
	}
	if (unlikely(tunnelled) && is_ours && take_tunnelled(port, frame, key, protocol))
		return;
	if (likely(!match_key_is_group(&key))) {
		route_unicast(port, frame, &key);
		return;
	}

	/* IGMP and MLD reports go to the group itself, and are for this link alone. */
	is_report =
		protocol == IPPROTO_IGMP || (protocol == IPPROTO_HOPOPTS &&
					     ip_ttl(frame_payload(frame), frame_end(frame)) <= 1);
	if (is_ours && !is_report)
		copy_multicast(port, frame, key);
	/* The router's own sockets may have joined it. */
	give_to_kernel(port, frame, !is_report && !is_for_this_link(&key));
}
