// SPDX-License-Identifier: GPL-2.0-or-later
/* The two TC filters of a tap, and of a VLAN on it; see tap_mark.h. */
#include <linux/bpf.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_helpers.h>

#include "dataplane/dpdk/forwarder/tap_mark.h"
#include "dataplane/tables.h"

MPLSX_INLINE int write_mark(struct __sk_buff *skb, const void *mark, __u32 size)
{
	return bpf_skb_store_bytes(skb, MPLSX_MAC_SIZE, mark, size, 0) ? TC_ACT_SHOT
								       : TC_ACT_UNSPEC;
}

MPLSX_INLINE bool is_marked(struct __sk_buff *skb)
{
	union {
		struct tap_mark plain;
		struct tap_origin_mark longer;
	} mark;

	return !bpf_skb_load_bytes(skb, MPLSX_MAC_SIZE, &mark, sizeof(mark)) &&
	       (mark.plain.magic == TAP_MARK_MAGIC || mark.longer.magic == TAP_ORIGIN_MAGIC);
}

SEC("tc")
int mplsx_tap_out(struct __sk_buff *skb)
{
	struct tap_mark mark = { .magic = TAP_MARK_MAGIC };
	__u32 origin = skb->ingress_ifindex ?: MPLSX_DEFAULT_VRF_IFINDEX;
	struct bpf_tunnel_key key;

	/* The VLAN's own filter has marked it. The forwarder tags it anew, for its next hop. */
	if (skb->vlan_present && is_marked(skb))
		return bpf_skb_vlan_pop(skb) ? TC_ACT_SHOT : TC_ACT_UNSPEC;
	/* The helper speaks as a receiver: to it, the destination is the local end. */
	if (!is_ip(skb->protocol) || bpf_skb_get_tunnel_key(skb, &key, sizeof(key), 0) ||
	    key.local_ipv4 != MPLSX_IMPOSE_TUNNEL_DST)
		return TC_ACT_UNSPEC;
	mark.id = key.tunnel_id;
	if (skb->protocol == mplsx_be16(ETHERTYPE_IP6) && skb->len > IP6_MIN_MTU &&
	    origin <= TAP_ORIGIN_MAX) {
		struct tap_origin_mark longer = { TAP_ORIGIN_MAGIC, origin >> 16, mark.id, origin };

		return write_mark(skb, &longer, sizeof(longer));
	}
	return write_mark(skb, &mark, sizeof(mark));
}

SEC("tc")
int mplsx_tap_in(struct __sk_buff *skb)
{
	const __u8 nobody[MPLSX_MAC_SIZE] = { 0x02 };
	struct tap_mark mark;

	if (bpf_skb_load_bytes(skb, MPLSX_MAC_SIZE, &mark, sizeof(mark)) ||
	    mark.magic != TAP_MARK_MAGIC)
		return TC_ACT_UNSPEC;
	if (bpf_skb_store_bytes(skb, MPLSX_MAC_SIZE, nobody, sizeof(nobody), 0))
		return TC_ACT_SHOT;
	return (int)bpf_redirect(mark.id, BPF_F_INGRESS);
}
