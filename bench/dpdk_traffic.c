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
/* So many are sent at once, which gives a forwarder full bursts. A ring holds them all. */
#define TRAIN 512
/* It gives up on a train after so long. */
#define PATIENCE_MILLISECONDS 2000

#define PEERS 3
/* Open vSwitch, the last, has a queue for its main thread too. */
#define RX_QUEUES(peer) ((peer) == PEERS - 1 ? 2 : 1)

/* Returns how many frames are to come back. */
static unsigned int send_train(struct job *job, struct rte_mempool *pool, uint64_t left)
{
	unsigned int count = RTE_MIN(left, (uint64_t)TRAIN / job->copies), taken;
	struct rte_mbuf *frames[TRAIN];

	if (rte_pktmbuf_alloc_bulk(pool, frames, count))
		errx(EXIT_FAILURE, "buffers were lost");
	job_fill(job, frames, count);
	taken = rte_eth_tx_burst(2 * job->peer, 0, frames, count);
	rte_pktmbuf_free_bulk(frames + taken, count - taken);
	return taken * job->copies;
}

static bool await_train(struct job *job, unsigned int expected)
{
	uint64_t deadline = rte_rdtsc() + rte_get_tsc_hz() * PATIENCE_MILLISECONDS / 1000;
	struct rte_mbuf *frames[BURST];
	uint16_t queue = 0;

	for (unsigned int came = 0, count; came < expected; came += count) {
		count = rte_eth_rx_burst(2 * job->peer + 1, queue, frames, BURST);
		if (count)
			job_check(job, frames, count);
		else if (rte_rdtsc() > deadline)
			return false;
		else
			queue = (queue + 1) % RX_QUEUES(job->peer);
	}
	return true;
}

static void run(struct job *job, struct rte_mempool *pool)
{
	for (uint64_t sent = 0; sent < job->count;) {
		unsigned int expected = send_train(job, pool, job->count - sent);

		if (!expected || !await_train(job, expected))
			return;
		sent += expected / job->copies;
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
