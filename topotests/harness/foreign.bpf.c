// SPDX-License-Identifier: GPL-2.0-or-later
/* Somebody else's programs. They show that they run by sending back frames of one ethertype. */
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

SEC("xdp")
int foreign_xdp(struct xdp_md *ctx)
{
	const struct ethhdr *header = (void *)(long)ctx->data;

	if ((long)(header + 1) > ctx->data_end || header->h_proto != bpf_htons(ETH_P_802_EX1))
		return XDP_PASS;
	return XDP_TX;
}

SEC("tc")
int foreign_tc(struct __sk_buff *skb)
{
	if (skb->protocol != bpf_htons(ETH_P_802_EX1))
		return TC_ACT_UNSPEC;
	return (int)bpf_redirect(skb->ifindex, 0);
}

char program_license[] SEC("license") = "GPL";
