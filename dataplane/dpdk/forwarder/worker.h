/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The threads that forward. Each has a queue of every port, and counters of its own. */
#ifndef MPLSX_DPDK_WORKER_H
#define MPLSX_DPDK_WORKER_H

#include <rte_mbuf.h>

#include "dataplane/dpdk/item.h"
#include "dataplane/packet.h"

#define MAX_WORKERS 64
#define MAX_PORTS   RTE_MAX_ETHPORTS
/* Under load, a long burst spreads the cost of calling the drivers. */
#define BURST 128

/* The fast path adds a burst without looking. */
struct out_queue {
	uint32_t count;
	struct rte_mbuf *frames[3 * BURST];
};

struct worker {
	struct slot *slots;
	struct mplsx_counter *sources;
	struct lsp_row *lsp_rows;
	/* A bit for each out queue that holds frames. */
	uint64_t waiting_ports;
	bool has_posted;
	uint16_t index;
	uint32_t lcore;
	uint64_t packets, busy_cycles;
	uint64_t drops[MPLSX_DROP_COUNT];
	struct out_queue out[MAX_PORTS];
} __rte_cache_aligned;

_Static_assert(MAX_PORTS <= 64, "waiting_ports is too narrow");

extern struct worker workers[MAX_WORKERS];
extern unsigned int worker_count;
extern __thread struct worker *self;
extern struct rte_mempool *buffers;

/* With a pause, an idle worker sleeps for up to so many microseconds. */
void workers_launch(uint32_t longest_pause);
void workers_stop(void);
void worker_transmit(uint16_t port);

MPLSX_INLINE void count_drop(__u32 drop)
{
	self->drops[drop]++;
}

static inline void drop(struct rte_mbuf *frame, enum mplsx_drop cause)
{
	count_drop(cause);
	rte_pktmbuf_free(frame);
}

static inline void send_to_port(struct rte_mbuf *frame, uint16_t port)
{
	struct out_queue *queue = &self->out[port];

	queue->frames[queue->count++] = frame;
	self->waiting_ports |= 1ULL << port;
	if (queue->count >= 2 * BURST)
		worker_transmit(port);
}

/* For the threads that are not workers. */
void count_drop_elsewhere(enum mplsx_drop cause);
uint64_t drops_read(enum mplsx_drop cause);
void drops_clear(void);

static inline void counter_add(struct mplsx_counter *counter, uint32_t bytes)
{
	counter->packets++;
	counter->bytes += bytes;
}

/* Add what a worker may be changing. */
static inline void counter_gather(struct mplsx_counter *sum, const struct mplsx_counter *part)
{
	sum->packets += __atomic_load_n(&part->packets, __ATOMIC_RELAXED);
	sum->bytes += __atomic_load_n(&part->bytes, __ATOMIC_RELAXED);
}

/* Only its worker writes a counter, so to clear one is to remember where it stood. */
static inline struct mplsx_counter counter_since(struct mplsx_counter now,
						 struct mplsx_counter cleared)
{
	return (struct mplsx_counter){ now.packets - cleared.packets, now.bytes - cleared.bytes };
}

#endif
