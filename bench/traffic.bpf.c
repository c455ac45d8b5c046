// SPDX-License-Identifier: GPL-2.0-or-later
/* The two ends of the benchmark's wire. */
#include <linux/bpf.h>
#include <linux/if_ether.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "bench/traffic.h"

struct traffic traffic;

SEC("xdp")
int generate(struct xdp_md *ctx)
{
	struct frame *frame = (void *)(long)ctx->data;

	if ((void *)(frame + 1) > (void *)(long)ctx->data_end)
		return XDP_ABORTED;
	/* The kernel recycles buffers as the forwarder left them. */
	*frame = traffic.sent;
	return bpf_redirect(traffic.out_ifindex, 0);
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
