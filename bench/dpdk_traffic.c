// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * dpdk-traffic EAL OPTION...: do the jobs of dpdk_job.h through a forwarder.
 * Each peer has two ports: one to send on, and one to receive on. It answers each with
 * the frames that were correct, those that were wrong, and the nanoseconds.
 */
#include <err.h>
#include <stdlib.h>

#include <rte_cycles.h>
#include <rte_ethdev.h>

#include "bench/dpdk_job.h"

#define BURST	32U
#define BUFFERS 8191
/* Fewer than a ring holds, so that none is lost. */
#define UNDER_WAY 512
/* It gives up after so long a silence. */
#define PATIENCE_MILLISECONDS 1000

#define PEERS 3
/* Open vSwitch, the last, has a queue for its main thread too. */
#define RX_QUEUES(peer) ((peer) == PEERS - 1 ? 2 : 1)

static void run(struct job *job, struct rte_mempool *pool)
{
	uint64_t patience = rte_get_tsc_hz() * PATIENCE_MILLISECONDS / 1000;
	uint64_t sent = 0, came = 0, last_heard = rte_rdtsc();
	struct rte_mbuf *frames[BURST];
	uint16_t queue = 0;

	while (came < job->count * job->copies && rte_rdtsc() - last_heard < patience) {
		unsigned int count = RTE_MIN(job->count - sent, (uint64_t)BURST), taken;

		if (count && (sent + count) * job->copies <= came + UNDER_WAY &&
		    !rte_pktmbuf_alloc_bulk(pool, frames, count)) {
			job_fill(job, frames, count);
			taken = rte_eth_tx_burst(2 * job->peer, 0, frames, count);
			rte_pktmbuf_free_bulk(frames + taken, count - taken);
			sent += taken;
		}
		count = rte_eth_rx_burst(2 * job->peer + 1, queue, frames, BURST);
		if (count) {
			job_check(job, frames, count);
			came += count;
			last_heard = rte_rdtsc();
		} else {
			queue = (queue + 1) % RX_QUEUES(job->peer);
		}
	}
}

int main(int count, char **arguments)
{
	struct rte_mempool *pool = NULL;
	struct job job;

	if (rte_eal_init(count, arguments) >= 0)
		pool = rte_pktmbuf_pool_create("frames", BUFFERS, 256, 0, RTE_MBUF_DEFAULT_BUF_SIZE,
					       SOCKET_ID_ANY);
	if (!pool)
		errx(EXIT_FAILURE, "DPDK does not start");
	for (uint16_t port = 0; port < 2 * PEERS; port++)
		job_start_port(port, RX_QUEUES(port / 2), pool);

	while (job_read(&job)) {
		uint64_t start = rte_rdtsc();

		run(&job, pool);
		printf("%" PRIu64 " %" PRIu64 " %.0f\n", job.correct, job.wrong,
		       (double)(rte_rdtsc() - start) * 1e9 / (double)rte_get_tsc_hz());
		fflush(stdout);
	}
	return 0;
}
