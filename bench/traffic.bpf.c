// SPDX-License-Identifier: GPL-2.0-or-later
/* The two ends of the benchmark's wire. */
#include <linux/bpf.h>
#include <linux/if_ether.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "bench/traffic.h"

struct traffic traffic;

/* Every slot holds the out port. */
struct {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__type(key, __u32);
	__type(value, __u32);
	__uint(max_entries, COPIES);
} copies SEC(".maps");

/* Frames reach the router as from a NIC, in bare buffers, and faster than a socket sends. */
SEC("xdp")
int generate(struct xdp_md *ctx)
{
	return bpf_redirect_map(&copies, 0, traffic.multiply ? BPF_F_BROADCAST : 0);
}

SEC("xdp")
int receive(struct xdp_md *ctx)
{
	const struct frame *frame = (void *)(long)ctx->data;
	const struct ethhdr *ethernet = (const void *)frame;
	const void *end = (void *)(long)ctx->data_end;
	__u64 difference = 0;

	if ((void *)(ethernet + 1) > end || ethernet->h_proto == bpf_htons(ETH_P_ARP))
		return XDP_PASS;

	if ((void *)(frame + 1) > end || ctx->data_end - ctx->data != sizeof(*frame))
		difference = 1;
	else
		for (int i = 0; i < FRAME_WORDS; i++)
			difference |= frame->words[i] ^ traffic.expected.words[i];

	/* One core receives, so plain increments do. */
	if (difference)
		traffic.wrong++;
	else
		traffic.correct++;
	return XDP_DROP;
}

char LICENSE[] SEC("license") = "GPL";
