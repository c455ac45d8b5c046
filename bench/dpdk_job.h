/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the two DPDK benchmark programs are asked to do, one job a line:
 *
 *     PEER COUNT SPREAD COPIES FRAME_IN FRAME_OUT
 *
 * Send PEER so many frames, for each of which COPIES must come out. Both top labels
 * are raised by a random number below SPREAD. The frames are in hexadecimal.
 */
#ifndef MPLSX_BENCH_DPDK_JOB_H
#define MPLSX_BENCH_DPDK_JOB_H

#include <rte_mbuf.h>

#define JOB_FRAME_MAX 128

struct job_frame {
	uint8_t data[JOB_FRAME_MAX];
	uint32_t size;
};

struct job {
	uint64_t count;
	uint32_t peer, spread, copies;
	struct job_frame in, out;

	uint64_t correct, wrong;
};

/* Returns false at the end of the input. */
bool job_read(struct job *job);
void job_fill(struct job *job, struct rte_mbuf **frames, unsigned int count);
/* Compare every octet, and free the frames. */
void job_check(struct job *job, struct rte_mbuf **frames, unsigned int count);
void job_start_port(uint16_t port, uint16_t rx_queues, struct rte_mempool *pool);

#endif
