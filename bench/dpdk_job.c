// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>

#include <rte_ethdev.h>

#include "bench/dpdk_job.h"
#include "dataplane/packet.h"

#define DESCRIPTORS 1024

static void read_frame(struct job_frame *frame, const char *text)
{
	for (; text && text[0] && text[1] && frame->size < JOB_FRAME_MAX; text += 2)
		frame->data[frame->size++] = strtoul((char[]){ text[0], text[1], 0 }, NULL, 16);
	if (frame->size < RTE_ETHER_HDR_LEN + 2 * LSE_SIZE)
		errx(EXIT_FAILURE, "a job needs two frames");
}

bool job_read(struct job *job)
{
	char line[5 * JOB_FRAME_MAX], *rest = line;

	if (!fgets(line, sizeof(line), stdin))
		return false;
	*job = (struct job){};
	job->peer = strtoul(rest, &rest, 10);
	job->count = strtoull(rest, &rest, 10);
	job->spread = strtoul(rest, &rest, 10);
	job->copies = strtoul(rest, &rest, 10);
	read_frame(&job->in, strtok(rest, " \n"));
	read_frame(&job->out, strtok(NULL, " \n"));
	return true;
}

/* The number also goes into the frame's last word, from which the receiver knows it. */
static inline void vary(uint8_t *data, const struct job_frame *model, uint32_t number)
{
	uint32_t top = mplsx_be32(*(const wire32 *)(model->data + RTE_ETHER_HDR_LEN));

	*(wire32 *)(data + RTE_ETHER_HDR_LEN) = mplsx_be32(top + (number << LSE_LABEL_SHIFT));
	*(wire32 *)(data + model->size - sizeof(wire32)) = number;
}

void job_fill(struct job *job, struct rte_mbuf **frames, unsigned int count)
{
	/* It goes on from job to job, or each would hit the same few labels. */
	static uint64_t draw = 1;

	for (unsigned int i = 0; i < count; i++) {
		uint8_t *data = rte_pktmbuf_mtod(frames[i], uint8_t *);

		draw = draw * 6364136223846793005ULL + 1442695040888963407ULL;
		rte_memcpy(data, job->in.data, job->in.size);
		vary(data, &job->in, (draw >> 32) * job->spread >> 32);
		frames[i]->pkt_len = frames[i]->data_len = job->in.size;
	}
}

void job_check(struct job *job, struct rte_mbuf **frames, unsigned int count)
{
	const struct job_frame *model = &job->out;

	for (unsigned int i = 0; i < count; i++) {
		uint8_t *data = rte_pktmbuf_mtod(frames[i], uint8_t *);
		const wire32 *top = (const wire32 *)(data + RTE_ETHER_HDR_LEN);
		size_t below = RTE_ETHER_HDR_LEN + LSE_SIZE, last = model->size - sizeof(wire32);
		uint32_t lse = mplsx_be32(*top) - (*(wire32 *)(data + last) << LSE_LABEL_SHIFT);
		bool right =
			frames[i]->data_len == model->size &&
			mplsx_be32(lse) == *(const wire32 *)(model->data + RTE_ETHER_HDR_LEN) &&
			memcmp(data, model->data, RTE_ETHER_HDR_LEN) == 0 &&
			memcmp(data + below, model->data + below, last - below) == 0;

		job->correct += right;
		job->wrong += !right;
	}
	rte_pktmbuf_free_bulk(frames, count);
}

void job_start_port(uint16_t port, uint16_t rx_queues, struct rte_mempool *pool)
{
	int result = rte_eth_dev_configure(port, rx_queues, 1, &(struct rte_eth_conf){});

	for (uint16_t queue = 0; !result && queue < rx_queues; queue++)
		result =
			rte_eth_rx_queue_setup(port, queue, DESCRIPTORS, SOCKET_ID_ANY, NULL, pool);
	if (result || rte_eth_tx_queue_setup(port, 0, DESCRIPTORS, SOCKET_ID_ANY, NULL) ||
	    rte_eth_dev_start(port))
		errx(EXIT_FAILURE, "port %u does not start", port);
}
