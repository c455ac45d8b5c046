// SPDX-License-Identifier: GPL-2.0-or-later
#include <unistd.h>

#include <rte_cycles.h>
#include <rte_ethdev.h>

#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"

/* Empty rounds before the first pause, and its microseconds. Each further one is twice as long. */
#define ROUNDS_AWAKE 64
#define FIRST_PAUSE  16U

struct worker workers[MAX_WORKERS];
unsigned int worker_count;
__thread struct worker *self;
struct rte_mempool *buffers;

static uint64_t other_drops[MPLSX_DROP_COUNT], cleared_drops[MPLSX_DROP_COUNT];
static uint32_t longest_pause;
static bool stopping;

void count_drop_elsewhere(enum mplsx_drop cause)
{
	__atomic_fetch_add(&other_drops[cause], 1, __ATOMIC_RELAXED);
}

uint64_t drops_read(enum mplsx_drop cause)
{
	uint64_t sum = FETCH(other_drops[cause]);

	for (unsigned int i = 0; i < worker_count; i++)
		sum += FETCH(workers[i].drops[cause]);
	return sum - cleared_drops[cause];
}

void drops_clear(void)
{
	for (enum mplsx_drop cause = 0; cause < MPLSX_DROP_COUNT; cause++)
		cleared_drops[cause] += drops_read(cause);
}

void worker_transmit(uint16_t port)
{
	struct out_queue *queue = &self->out[port];
	uint16_t sent = rte_eth_tx_burst(port, self->index, queue->frames, queue->count);

	if (unlikely(sent < queue->count)) {
		self->drops[MPLSX_DROP_QUEUE_FULL] += queue->count - sent;
		rte_pktmbuf_free_bulk(queue->frames + sent, queue->count - sent);
	}
	queue->count = 0;
}

static inline void finish_burst(struct worker *worker, unsigned int count, uint64_t *since)
{
	uint64_t now;

	for (uint64_t left = worker->waiting_ports; left; left &= left - 1)
		worker_transmit(__builtin_ctzll(left));
	worker->waiting_ports = 0;
	if (unlikely(worker->has_posted)) {
		worker->has_posted = false;
		mailboxes_ring();
	}
	now = rte_rdtsc();
	worker->packets += count;
	worker->busy_cycles += now - *since;
	*since = now;
}

/* Returns whether there was work. */
static bool poll_once(struct worker *worker, uint64_t *since)
{
	struct rte_mbuf *frames[BURST];
	unsigned int count, total = 0;

	for (uint64_t left = FETCH(polled_ports); left; left &= left - 1) {
		uint16_t id = __builtin_ctzll(left);

		count = rte_eth_rx_burst(id, worker->index, frames, BURST);
		if (!count)
			continue;
		receive_burst(FETCH(ports[id]), frames, count);
		finish_burst(worker, count, since);
		total += count;
	}

	count = worker->index ? 0 : mailbox_take(&to_worker, frames, BURST);
	if (count) {
		for (unsigned int i = 0; i < count; i++)
			receive_from_host(frames[i]);
		finish_burst(worker, count, since);
	}
	return total + count;
}

static int work(void *arg)
{
	uint32_t pause = FIRST_PAUSE;
	uint64_t idle_rounds = 0, since = rte_rdtsc();
	struct worker *worker = arg;

	self = worker;
	rte_rcu_qsbr_thread_register(readers, worker->lcore);
	rte_rcu_qsbr_thread_online(readers, worker->lcore);
	while (!FETCH(stopping)) {
		bool busy = poll_once(worker, &since);

		rte_rcu_qsbr_quiescent(readers, worker->lcore);
		if (busy) {
			idle_rounds = 0;
			pause = FIRST_PAUSE;
			continue;
		}
		if (longest_pause && idle_rounds++ >= ROUNDS_AWAKE) {
			rte_rcu_qsbr_thread_offline(readers, worker->lcore);
			usleep(RTE_MIN(pause, longest_pause));
			pause = RTE_MIN(2 * pause, longest_pause);
			rte_rcu_qsbr_thread_online(readers, worker->lcore);
		}
		since = rte_rdtsc();
	}
	rte_rcu_qsbr_thread_offline(readers, worker->lcore);
	return 0;
}

void workers_launch(uint32_t pause)
{
	longest_pause = pause;
	for (unsigned int i = 0; i < worker_count; i++)
		rte_eal_remote_launch(work, &workers[i], workers[i].lcore);
}

void workers_stop(void)
{
	PUBLISH(stopping, true);
	rte_eal_mp_wait_lcore();
}
