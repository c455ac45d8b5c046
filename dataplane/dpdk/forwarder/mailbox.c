// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "dataplane/dpdk/forwarder/mailbox.h"

struct mailbox for_host, through_host, to_zebra, to_worker;

static void start(struct mailbox *mailbox, const char *name)
{
	mailbox->ring = rte_ring_create(name, MAILBOX_SIZE, SOCKET_ID_ANY, RING_F_SC_DEQ);
	mailbox->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (!mailbox->ring || mailbox->bell < 0)
		errx(EXIT_FAILURE, "cannot make the ring %s", name);
}

void mailboxes_start(void)
{
	start(&for_host, "for host");
	start(&through_host, "through host");
	start(&to_zebra, "to zebra");
	start(&to_worker, "to worker");
}

void mailbox_post(struct mailbox *mailbox, struct rte_mbuf *frame)
{
	self->has_posted = true;
	if (rte_ring_mp_enqueue(mailbox->ring, frame))
		drop(frame, MPLSX_DROP_SLOW_PATH_FULL);
}

static void ring(struct mailbox *mailbox)
{
	if (!rte_ring_empty(mailbox->ring) &&
	    __atomic_exchange_n(&mailbox->asleep, false, __ATOMIC_SEQ_CST))
		eventfd_write(mailbox->bell, 1);
}

void mailboxes_ring(void)
{
	ring(&for_host);
	ring(&through_host);
	ring(&to_zebra);
}

bool mailbox_may_sleep(struct mailbox *mailbox)
{
	__atomic_store_n(&mailbox->asleep, true, __ATOMIC_SEQ_CST);
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	return rte_ring_empty(mailbox->ring);
}

void mailbox_silence(struct mailbox *mailbox)
{
	eventfd_t rings;

	eventfd_read(mailbox->bell, &rings);
}
