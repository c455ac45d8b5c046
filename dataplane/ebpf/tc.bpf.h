/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The TC programs: they bring packets to XDP, and send on those that XDP cannot. */
#ifndef MPLSX_TC_BPF_H
#define MPLSX_TC_BPF_H

#include <linux/if_packet.h>
#include <linux/pkt_cls.h>

#include "dataplane/ebpf/maps.bpf.h"

MPLSX_INLINE int tc_drop(enum mplsx_drop drop)
{
	count_drop(drop);
	return TC_ACT_SHOT;
}

MPLSX_INLINE bool tc_read_header(struct __sk_buff *skb, struct frame_header *header)
{
	return bpf_skb_load_bytes(skb, 0, header, sizeof(*header)) == 0;
}

MPLSX_INLINE int tc_redirect(struct __sk_buff *skb, const struct frame_header *header,
			     __u32 ifindex, __u64 flags)
{
	if (bpf_skb_store_bytes(skb, 0, header, sizeof(*header), 0))
		return tc_drop(MPLSX_DROP_NO_ROOM);
	return (int)bpf_redirect(ifindex, flags);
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
	return tc_redirect(skb, &header, config->loop_ifindex, 0);
}

/* Finish what XDP began. Towards a port without Ethernet, the redirect removes the header. */
MPLSX_INLINE int send_marked(struct __sk_buff *skb, const struct ebpf_config *config,
			     struct frame_header *header)
{
	const struct mplsx_adjacency *adjacency;
	__u32 id = header->mark.id;

	if (header->mark.kind == MARK_DELIVER) {
		mac_copy(header->src, header->dst);
		return tc_redirect(skb, header, id, BPF_F_INGRESS);
	}

	adjacency = table_adjacency(id);
	if (!adjacency || adjacency->state == MPLSX_ADJACENCY_DOWN)
		return tc_drop(MPLSX_DROP_NEXT_HOP_DOWN);
	if (mac_equal(header->dst, config->cookie))
		mac_copy(header->dst, adjacency->dst_mac);
	mac_copy(header->src, adjacency->src_mac);
	return tc_redirect(skb, header, adjacency->ifindex,
			   adjacency->key.kind == MPLSX_ADJACENCY_LOCAL ? BPF_F_INGRESS : 0);
}

SEC("tc")
int mplsx_port_in(struct __sk_buff *skb)
{
	const struct mplsx_port *port;

	if (skb->pkt_type == PACKET_OTHERHOST) {
		const struct ebpf_config *config = table_config();
		struct frame_header header;

		if (config && tc_read_header(skb, &header) && mac_equal(header.dst, config->cookie))
			return send_marked(skb, config, &header);
		return TC_ACT_UNSPEC;
	}

	/*
	 * A labelled frame gets here on a port without XDP, and past generic XDP
	 * if TC has redirected it before. A tagged one is its VLAN device's.
	 */
	if (skb->protocol != mplsx_be16(ETHERTYPE_MPLS_UNICAST) || skb->vlan_present)
		return TC_ACT_UNSPEC;
	port = table_port(skb->ifindex);
	if (!port || !(port->flags & MPLSX_PORT_RECEIVES))
		return TC_ACT_UNSPEC;
	if (skb->pkt_type != PACKET_HOST)
		return tc_drop(MPLSX_DROP_NOT_UNICAST);
	return send_to_loop(skb, port, MARK_RECEIVED, skb->ifindex);
}

SEC("tc")
int mplsx_port_out(struct __sk_buff *skb)
{
	const struct mplsx_port *port;
	struct bpf_tunnel_key key;

	if (skb->protocol != mplsx_be16(ETHERTYPE_IP4) &&
	    skb->protocol != mplsx_be16(ETHERTYPE_IP6))
		return TC_ACT_UNSPEC;
	/* The helper speaks as a receiver: to it, the destination is the local end. */
	if (bpf_skb_get_tunnel_key(skb, &key, sizeof(key), 0) ||
	    key.local_ipv4 != EBPF_IMPOSE_TUNNEL_DST)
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
	return send_marked(skb, config, &header);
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
