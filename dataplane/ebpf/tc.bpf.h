/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The TC programs: they bring packets to XDP, and send on those that XDP cannot. */
#ifndef MPLSX_TC_BPF_H
#define MPLSX_TC_BPF_H

#include <linux/if_packet.h>

#include "dataplane/ebpf/copy.bpf.h"
#include "dataplane/ebpf/frame.bpf.h"

/* On multicast that a leaf gives to its sockets, so that no head end takes it again. */
#define DELIVERED_INDEX 0x8847

/*
 * Linux does not tell the sender of an IPv6 packet that is too big for a route
 * out of its VRF, nor of any that is too big for a bypass. XDP will, which sees
 * the size of each segment.
 */
MPLSX_INLINE void note_origin(const struct __sk_buff *skb, struct frame_header *header)
{
	const __u8 stand_in[MPLSX_MAC_SIZE] __attribute__((aligned(2))) = MPLSX_STAND_IN_MAC;
	struct mplsx_key key = { .space = MPLSX_SPACE_IMPOSITION, .label = header->mark.id };
	const struct mplsx_adjacency *adjacency;
	const struct mplsx_entry *entry;

	if (skb->len <= IP6_MIN_MTU)
		return;
	entry = table_entry(&key);
	adjacency = entry ? table_adjacency(entry->path.adjacency) : NULL;
	if (!adjacency || adjacency->state == MPLSX_ADJACENCY_UNRESOLVED)
		return;
	/* XDP must be able to do without the address that the origin replaces. */
	if (adjacency->state == MPLSX_ADJACENCY_UP &&
	    (skb->protocol != mplsx_be16(ETHERTYPE_IP6) ||
	     (!mac_equal(header->dst, stand_in) && !mac_equal(header->dst, adjacency->dst_mac))))
		return;
	header->origin = skb->ingress_ifindex ?: MPLSX_DEFAULT_VRF_IFINDEX;
	header->mark.kind = MARK_IMPOSE_FROM;
}

/*
 * The loop device has no offloads, so on the way into it the kernel segments
 * the packet and fills in its checksums, which it cannot do under labels.
 */
MPLSX_INLINE int send_to_loop(struct __sk_buff *skb, const struct mplsx_port *port,
			      enum mark_kind kind, __u32 id)
{
	const struct ebpf_config *config = table_config();
	struct frame_header header = { .type = (__u16)skb->protocol };

	if (!config)
		return TC_ACT_SHOT;
	if (port->flags & MPLSX_PORT_RAW) {
		if (bpf_skb_change_head(skb, sizeof(header), 0))
			return tc_drop(MPLSX_DROP_NO_ROOM);
	} else if (!tc_read_header(skb, &header)) {
		return tc_drop(MPLSX_DROP_TRUNCATED);
	}
	header.mark.kind = kind;
	header.mark.id = id;
	if (kind == MARK_IMPOSE)
		note_origin(skb, &header);
	return tc_redirect(skb, &header, config->loop_ifindex, 0);
}

/* A packet that may be for others too: the loop device gets a copy. */
MPLSX_INLINE int copy_to_loop(struct __sk_buff *skb, const struct mplsx_port *port,
			      enum mark_kind kind, __u32 id)
{
	const struct ebpf_config *config = table_config();
	struct frame_header header, marked;

	/* TC could not take the mark's header off again. */
	if (port->flags & MPLSX_PORT_RAW)
		return send_to_loop(skb, port, kind, id);
	if (!config || !tc_read_header(skb, &header))
		return TC_ACT_UNSPEC;
	marked = header;
	marked.mark = (struct mark){ kind, id };
	tc_copy(skb, &marked, config->loop_ifindex);
	return tc_write_header(skb, &header) ? TC_ACT_UNSPEC : tc_drop(MPLSX_DROP_NO_ROOM);
}

MPLSX_INLINE int branch_off(struct __sk_buff *skb, const struct ebpf_config *config,
			    struct frame_header *header)
{
	bool bud = header->mark.kind == MARK_BUD;

	header->mark.kind = MARK_REVISIT;
	if (bud) {
		struct frame_header local = *header;

		local.revisit.buds++;
		local.revisit.purpose = REVISIT_LOCAL;
		tc_copy(skb, &local, config->loop_ifindex);
	}
	header->revisit.purpose = REVISIT_COPY;
	return tc_redirect(skb, header, config->loop_ifindex, 0);
}

/* Finish what XDP began. Towards a port without Ethernet, the redirect removes the header. */
MPLSX_INLINE int follow_mark(struct __sk_buff *skb, const struct ebpf_config *config,
			     struct frame_header *header)
{
	const struct mplsx_adjacency *adjacency;
	__u32 id = header->mark.id;
	bool inward;

	switch (header->mark.kind) {
	case MARK_DELIVER:
		mac_copy(header->src, header->dst);
		return tc_redirect(skb, header, id, BPF_F_INGRESS);
	case MARK_DISTRIBUTE:
		return tc_redirect(skb, header, config->loop_ifindex, 0);
	case MARK_TREE:
	case MARK_BUD:
		return branch_off(skb, config, header);
	default:
		break;
	}

	adjacency = table_adjacency(id);
	if (!adjacency || adjacency->state == MPLSX_ADJACENCY_DOWN)
		return tc_drop(MPLSX_DROP_NEXT_HOP_DOWN);
	if (mac_equal(header->dst, config->cookie))
		mac_copy(header->dst, adjacency->dst_mac);
	mac_copy(header->src, adjacency->src_mac);
	inward = adjacency->key.kind == MPLSX_ADJACENCY_LOCAL ||
		 adjacency->key.kind == MPLSX_ADJACENCY_SOCKETS;
	if (adjacency->key.kind == MPLSX_ADJACENCY_SOCKETS)
		skb->tc_index = DELIVERED_INDEX;
	return tc_redirect(skb, header, adjacency->ifindex, inward ? BPF_F_INGRESS : 0);
}

MPLSX_INLINE int from_own_xdp(struct __sk_buff *skb)
{
	const struct ebpf_config *config = table_config();
	struct frame_header header;

	if (!config || !tc_read_header(skb, &header) || !mac_equal(header.dst, config->cookie))
		return TC_ACT_UNSPEC;
	if (header.mark.kind == MARK_TREE || header.mark.kind == MARK_BUD) {
		header.revisit = (struct revisit){ .space = header.mark.id };
		header.mark.id = skb->ifindex;
	}
	return follow_mark(skb, config, &header);
}

MPLSX_INLINE int take_tunnelled(struct __sk_buff *skb, const struct mplsx_port *port,
				struct mplsx_match_key *key)
{
	const struct mplsx_match *match = table_match(key);

	if (!match) {
		match_key_drop_source(key, MPLSX_MATCH_TUNNEL_END);
		if (table_match(key))
			count_drop(MPLSX_DROP_UNKNOWN_TUNNEL_SOURCE);
		return TC_ACT_UNSPEC;
	}
	if (match->ifindex && match->ifindex != skb->ifindex) {
		count_drop(MPLSX_DROP_WRONG_INTERFACE);
		return TC_ACT_UNSPEC;
	}
	return match_key_is_group(key) ? copy_to_loop(skb, port, MARK_TUNNELLED, skb->ifindex)
				       : send_to_loop(skb, port, MARK_TUNNELLED, skb->ifindex);
}

MPLSX_INLINE int take_multicast(struct __sk_buff *skb, const struct mplsx_port *port,
				struct mplsx_match_key *key)
{
	const struct mplsx_match *match;

	key->kind = MPLSX_MATCH_ROUTE;
	match = table_match(key);
	if (!match) {
		match_key_drop_source(key, MPLSX_MATCH_ROUTE);
		match = table_match(key);
	}
	if (!match)
		return TC_ACT_UNSPEC;
	if (match->ifindex != skb->ifindex) {
		count_drop(MPLSX_DROP_WRONG_INTERFACE);
		return TC_ACT_UNSPEC;
	}
	return copy_to_loop(skb, port, MARK_STEER, match->target);
}

/* A GRE tunnel of the kernel may run between the same two addresses. */
MPLSX_INLINE bool gre_is_foreign(struct __sk_buff *skb, const struct ip6_header *ip)
{
	__u32 size = skb->protocol == mplsx_be16(ETHERTYPE_IP4) ? (*(const __u8 *)ip & 0xf) * 4U
								: sizeof(*ip);
	__u16 gre[2];

	return !bpf_skb_load_bytes_relative(skb, size, gre, sizeof(gre), BPF_HDR_START_NET) &&
	       !is_mpls(gre[1]);
}

/* An echo request whose last label the router before has popped. Linux would drop it. */
MPLSX_INLINE int take_echo(struct __sk_buff *skb, __u32 port_offset)
{
	const struct mplsx_port *port = table_port(skb->ifindex);
	struct mplsx_punt exception = { .reason = MPLSX_PUNT_ECHO,
					.bare = true,
					.in_ifindex = skb->ifindex };
	__u16 udp_port;
	__u32 offset;

	if (!port || !(port->flags & MPLSX_PORT_RECEIVES) ||
	    bpf_skb_load_bytes_relative(skb, port_offset, &udp_port, sizeof(udp_port),
					BPF_HDR_START_NET) ||
	    udp_port != mplsx_be16(MPLSX_ECHO_PORT))
		return TC_ACT_UNSPEC;
	offset = port->flags & MPLSX_PORT_RAW ? 0 : sizeof(struct frame_header);
	punt_oam(skb, (void *)bpf_skb_load_bytes, offset, skb->len - offset, port, &exception);
	return TC_ACT_SHOT;
}

MPLSX_INLINE int look_at_ip(struct __sk_buff *skb)
{
	enum {
		PROTOCOL_IGMP = 2,
		PROTOCOL_HOP_BY_HOP = 0
	};
	struct ip6_header ip __attribute__((aligned(8))) = {};
	struct mplsx_match_key key = {}, tunnel;
	const struct mplsx_port *port;
	bool tunnelled;
	int protocol;

	if (skb->protocol == mplsx_be16(ETHERTYPE_IP4)
		    ? bpf_skb_load_bytes_relative(skb, 0, &ip, sizeof(struct ip4_header),
						  BPF_HDR_START_NET)
		    : bpf_skb_load_bytes_relative(skb, 0, &ip, sizeof(ip), BPF_HDR_START_NET))
		return TC_ACT_UNSPEC;
	if (echo_port_offset(&ip, &ip + 1))
		return take_echo(skb, echo_port_offset(&ip, &ip + 1));
	protocol = match_key_read(&key, &ip, &ip + 1);
	tunnelled = protocol == PROTOCOL_GRE || protocol == PROTOCOL_MPLS_IN_IP;
	if (protocol < 0 || (!tunnelled && !match_key_is_group(&key)))
		return TC_ACT_UNSPEC;

	port = table_port(skb->ifindex);
	if (!port || port->vrf_ifindex != MPLSX_DEFAULT_VRF_IFINDEX)
		return TC_ACT_UNSPEC;
	if (tunnelled && port->flags & MPLSX_PORT_RECEIVES &&
	    !(protocol == PROTOCOL_GRE && gre_is_foreign(skb, &ip))) {
		int action;

		tunnel = key;
		tunnel.kind =
			protocol == PROTOCOL_GRE ? MPLSX_MATCH_GRE_TUNNEL : MPLSX_MATCH_IP_TUNNEL;
		action = take_tunnelled(skb, port, &tunnel);
		if (action != TC_ACT_UNSPEC)
			return action;
	}
	/* IGMP and MLD reports go to the group itself, and are for this link alone. */
	if (!match_key_is_group(&key) || protocol == PROTOCOL_IGMP ||
	    (protocol == PROTOCOL_HOP_BY_HOP && ip.hop_limit <= 1))
		return TC_ACT_UNSPEC;
	return take_multicast(skb, port, &key);
}

SEC("tc")
int mplsx_port_in(struct __sk_buff *skb)
{
	const struct mplsx_port *port;

	if (skb->pkt_type == PACKET_OTHERHOST)
		return from_own_xdp(skb);
	/* A tagged frame is its VLAN device's. */
	if (skb->vlan_present)
		return TC_ACT_UNSPEC;
	if (is_ip(skb->protocol))
		return skb->tc_index == DELIVERED_INDEX ? TC_ACT_UNSPEC : look_at_ip(skb);

	/*
	 * A labelled frame gets here on a port without XDP, and past generic XDP
	 * if TC has redirected it before.
	 */
	port = is_mpls(skb->protocol) ? table_port(skb->ifindex) : NULL;
	if (!port || !(port->flags & MPLSX_PORT_RECEIVES))
		return TC_ACT_UNSPEC;
	return send_to_loop(skb, port, MARK_RECEIVED, skb->ifindex);
}

SEC("tc")
int mplsx_port_out(struct __sk_buff *skb)
{
	const struct mplsx_port *port;
	struct bpf_tunnel_key key;

	if (!is_ip(skb->protocol))
		return TC_ACT_UNSPEC;
	/* The helper speaks as a receiver: to it, the destination is the local end. */
	if (bpf_skb_get_tunnel_key(skb, &key, sizeof(key), 0) ||
	    key.local_ipv4 != MPLSX_IMPOSE_TUNNEL_DST)
		return TC_ACT_UNSPEC;
	port = table_port(skb->ifindex);
	if (!port)
		return tc_drop(MPLSX_DROP_UNKNOWN_IMPOSITION);
	return send_to_loop(skb, port, MARK_IMPOSE, key.tunnel_id);
}

SEC("tc")
int mplsx_loop_in(struct __sk_buff *skb)
{
	const struct ebpf_config *config = table_config();
	struct frame_header header;

	if (!config || !tc_read_header(skb, &header))
		return TC_ACT_SHOT;
	return header.mark.kind == MARK_COPY ? make_copies(skb, config, &header)
					     : follow_mark(skb, config, &header);
}

/* On a packet socket, which gets the labelled frames that no port of ours took. */
SEC("socket")
int mplsx_refused(struct __sk_buff *skb)
{
	if (skb->pkt_type != PACKET_OTHERHOST)
		count_drop(MPLSX_DROP_PORT_DISABLED);
	return 0;
}

#endif
