// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * dpdk-path EAL OPTION...: do the jobs of dpdk_job.h with the forwarder's packet
 * path alone. Its one port is a net_ring. It answers each job with the frames
 * that were correct, those that were wrong, and the path's cycles of the TSC.
 *
 * The tables are those that dpdk.py has zebra make.
 */
#include <err.h>
#include <stdlib.h>

#include <rte_cycles.h>
#include <rte_ethdev.h>

#include "bench/dpdk_job.h"
#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/dpdk/forwarder/routes.h"

enum {
	FIRST_LABEL = 16,
	LABELS = 100000,
	CONTEXT_LABEL = 200000,
	LOOKUP_LABEL,
	TREE_LABEL,
	PUSHED_LABEL,
	BRANCHES = 8,
	IFINDEX = 2,
	/* Of a burst. */
	FRAMES = 32,
};

enum {
	LINK = 1,
	LOCAL
};

/* Releases of clang-format disagree about these. */
/* clang-format off */
#define ROUTER_IN  { 2, 0, 0, 0, 0, 2 }
#define ROUTER_OUT { 2, 0, 0, 0, 0, 3 }
#define RECEIVER   { 2, 0, 0, 0, 0, 4 }
/* clang-format on */

static void set(uint32_t space, uint32_t label, struct mplsx_entry entry)
{
	if (labels_set(&(struct mplsx_key){ space, label }, &entry))
		errx(EXIT_FAILURE, "label %u is refused", label);
}

static struct mplsx_entry swap_for(uint32_t label)
{
	return (struct mplsx_entry){ .action = MPLSX_ACTION_FORWARD,
				     .path_count = 1,
				     .path = {
					     .adjacency = LINK, .depth = 1, .labels = { label } } };
}

static void fill_labels(void)
{
	for (uint32_t label = FIRST_LABEL; label < FIRST_LABEL + LABELS; label++)
		set(0, label, swap_for(label + 1));
	set(0, CONTEXT_LABEL, (struct mplsx_entry){ .action = MPLSX_ACTION_CONTEXT, .context = 1 });
	set(1, FIRST_LABEL, swap_for(FIRST_LABEL + 1));
	set(0, LOOKUP_LABEL,
	    (struct mplsx_entry){ .action = MPLSX_ACTION_LOOKUP, .path.adjacency = LOCAL });
	set(0, TREE_LABEL,
	    (struct mplsx_entry){ .action = MPLSX_ACTION_REPLICATE,
				  .path_count = BRANCHES,
				  .group = MPLSX_SPACE_FIRST_GROUP });
	for (uint32_t branch = 0; branch < BRANCHES; branch++)
		set(MPLSX_SPACE_FIRST_GROUP, branch, swap_for(TREE_LABEL));
	set(MPLSX_SPACE_IMPOSITION, 1, swap_for(PUSHED_LABEL));
}

static void fill_routes(void)
{
	struct ip_hop hop = { .gateway = { { 192, 0, 2, 2 }, IFINDEX, 4 } };
	struct item route = { .route.prefix = { { 203, 0, 113, 1 }, 4, 32 },
			      .hops = &hop,
			      .hop_count = 1 };

	neighbors_set(&hop.gateway, (uint8_t[])RECEIVER, 0);
	routes_change(&route);
	route.route.prefix.address[3] = 2;
	hop.imposition = 1;
	routes_change(&route);
	routes_set_routing(&(struct ip_routing){ .complete = true, .ipv4 = true });
}

static void set_up(void)
{
	struct mplsx_adjacency link = {
		.dst_mac = RECEIVER,
		.src_mac = ROUTER_OUT,
		.ifindex = IFINDEX,
		.mtu = RTE_ETHER_MTU,
		.state = MPLSX_ADJACENCY_UP,
		.key = { .kind = MPLSX_ADJACENCY_LINK, .ip_version = 4 },
	};

	self = &workers[0];
	worker_count = 1;
	rcu_start();
	mailboxes_start();
	model_start();
	labels_start(MPLSX_DEFAULT_SLOTS);
	sources_start();
	neighbors_start();
	routes_start(16);
	job_start_port(0, 1, buffers);

	model_set_link(
		0, &(struct link){
			   .ifindex = IFINDEX, .mtu = link.mtu, .mac = ROUTER_OUT, .up = true });
	model_set_settings(&(struct mplsx_settings){ .sources.indicator = 12 });
	model_set_adjacency(LINK, &link);
	model_set_adjacency(LOCAL, &(struct mplsx_adjacency){ .ifindex = MPLSX_DEFAULT_VRF_IFINDEX,
							      .state = MPLSX_ADJACENCY_UP });
	fill_labels();
	fill_routes();
}

static uint64_t run_burst(struct job *job)
{
	static const struct port in = {
		.link = { .mac = ROUTER_IN, .up = true },
		.mpls = { .flags = MPLSX_PORT_RECEIVES, .vrf_ifindex = MPLSX_DEFAULT_VRF_IFINDEX },
	};
	struct rte_mbuf *frames[FRAMES];
	unsigned int count;
	uint64_t cycles;

	if (rte_pktmbuf_alloc_bulk(buffers, frames, FRAMES))
		errx(EXIT_FAILURE, "frames were lost");
	job_fill(job, frames, FRAMES);
	cycles = rte_rdtsc_precise();
	receive_burst(&in, frames, FRAMES);
	cycles = rte_rdtsc_precise() - cycles;

	worker_transmit(0);
	while ((count = rte_eth_rx_burst(0, 0, frames, FRAMES)))
		job_check(job, frames, count);
	return cycles;
}

int main(int count, char **arguments)
{
	struct job job;

	if (rte_eal_init(count, arguments) >= 0)
		buffers = rte_pktmbuf_pool_create("frames", 8191, 256, 0, RTE_MBUF_DEFAULT_BUF_SIZE,
						  SOCKET_ID_ANY);
	if (!buffers)
		errx(EXIT_FAILURE, "DPDK does not start");
	set_up();

	while (job_read(&job)) {
		uint64_t cycles = 0;

		for (uint64_t sent = 0; sent < job.count; sent += FRAMES)
			cycles += run_burst(&job);
		printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", job.correct, job.wrong, cycles);
		fflush(stdout);
	}
	return 0;
}
