/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Rings that carry frames between the workers and the threads that make system calls. */
#ifndef MPLSX_DPDK_MAILBOX_H
#define MPLSX_DPDK_MAILBOX_H

#include <rte_ring.h>

#include "dataplane/dpdk/forwarder/worker.h"

#define MAILBOX_SIZE 1024
#define MAILBOXES    4
/* So many frames, of a system call each, are handled at a time. */
#define MAIL_BATCH 32

struct mailbox {
	struct rte_ring *ring;
	/* An eventfd, which is written only when the reader has said that it sleeps. */
	int bell;
	bool asleep;
};

/* To the kernel. Two, so that a flood of transit packets cannot crowd out routing protocols. */
extern struct mailbox for_host, through_host;
/* Punted packets, each behind its struct mplsx_punt. */
extern struct mailbox to_zebra;
/* To the first worker, from the taps and from zebra. */
extern struct mailbox to_worker;

/* Where a frame in a mailbox is going. mbuf->port names the tap that it passes. */
enum errand {
	/* Between a port and its tap. */
	ERRAND_TAP,
	/* Into the kernel, as if received on another interface. */
	ERRAND_RECEIVE_ON,
	/* Out of an interface that is the kernel's. */
	ERRAND_SEND_ON,
	/* From zebra, behind its struct journey, as if received on an interface. */
	ERRAND_RESUME,
	/* The same, but behind a struct mplsx_departure. */
	ERRAND_DEPART,
};

static inline void errand_set(struct rte_mbuf *frame, uint16_t port, enum errand errand,
			      uint32_t ifindex)
{
	frame->port = port;
	frame->hash.fdir.hi = errand;
	frame->hash.fdir.lo = ifindex;
}

static inline enum errand errand_of(const struct rte_mbuf *frame)
{
	return frame->hash.fdir.hi;
}

static inline uint32_t errand_ifindex(const struct rte_mbuf *frame)
{
	return frame->hash.fdir.lo;
}

void mailboxes_start(void);
/* From a worker. If the mailbox is full the frame is dropped. */
void mailbox_post(struct mailbox *mailbox, struct rte_mbuf *frame);
/* Wake the readers that have mail. */
void mailboxes_ring(void);
/* The reader is about to wait for the bell. Returns false if it must not, as there is mail. */
bool mailbox_may_sleep(struct mailbox *mailbox);
void mailbox_silence(struct mailbox *mailbox);

static inline unsigned int mailbox_take(struct mailbox *mailbox, struct rte_mbuf **frames,
					unsigned int most)
{
	return rte_ring_sc_dequeue_burst(mailbox->ring, (void **)frames, most, NULL);
}

#endif
