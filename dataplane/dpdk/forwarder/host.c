// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <netpacket/packet.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "dataplane/dpdk/forwarder/host.h"
#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/dpdk/forwarder/tap_mark.h"

/* In an epoll event, the numbers below these are ports. */
enum {
	EVENT_FOR_HOST = MAX_PORTS,
	EVENT_THROUGH_HOST,
	EVENT_COUNT
};

#define CONGESTION_MICROSECONDS 200

struct tap_counts tap_counts[MAX_PORTS];

static pthread_t thread;
static int events, packet_socket;
static bool stopping;

static const struct port *port_by_id(uint16_t id)
{
	return FETCH(polled_ports) >> id & 1 ? FETCH(ports[id]) : NULL;
}

/* The kernel adds the link's own header, if it has one. */
static bool send_on(const struct rte_mbuf *frame)
{
	const struct ethernet *header = frame_header(frame);
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = header->type,
		.sll_ifindex = (int)errand_ifindex(frame),
		.sll_halen = sizeof(header->dst),
	};

	memcpy(to.sll_addr, header->dst, sizeof(header->dst));
	return sendto(packet_socket, header + 1, payload_size(frame), 0, (struct sockaddr *)&to,
		      sizeof(to)) >= 0;
}

static bool write_to_tap(struct rte_mbuf *frame)
{
	const struct port *port = port_by_id(frame->port);

	if (errand_of(frame) == ERRAND_RECEIVE_ON)
		*(struct tap_mark *)frame_header(frame)->src =
			(struct tap_mark){ TAP_MARK_MAGIC, errand_ifindex(frame) };
	tap_counts[frame->port].to_kernel++;
	return port && write(port->link.tap, frame_header(frame), frame->data_len) >= 0;
}

static void empty(struct mailbox *mailbox, unsigned int most)
{
	struct rte_mbuf *frames[4 * MAIL_BATCH];
	unsigned int count = mailbox_take(mailbox, frames, RTE_MIN(most, RTE_DIM(frames)));

	for (unsigned int i = 0; i < count; i++)
		if (!(errand_of(frames[i]) == ERRAND_SEND_ON ? send_on(frames[i])
							     : write_to_tap(frames[i])))
			count_drop_elsewhere(MPLSX_DROP_QUEUE_FULL);
	rte_pktmbuf_free_bulk(frames, count);
}

/* One that fills the buffer may have been cut, which does no harm if it only causes an error. */
static bool is_usable(const struct port *port, const struct rte_mbuf *frame)
{
	return rte_pktmbuf_tailroom(frame) || (frame_header(frame)->src[0] == TAP_ORIGIN_MAGIC &&
					       payload_size(frame) > port->link.mtu);
}

/* Returns false if frames must stay in the tap for now, which holds their senders back. */
static bool read_tap(const struct port *port)
{
	for (int i = 0; i < MAIL_BATCH; i++) {
		struct rte_mbuf *frame;
		ssize_t size;

		if (rte_ring_free_count(to_worker.ring) < MAIL_BATCH ||
		    !(frame = rte_pktmbuf_alloc(buffers)))
			return false;
		size = read(port->link.tap, frame_header(frame), rte_pktmbuf_tailroom(frame));
		if (size < (ssize_t)sizeof(struct ethernet)) {
			rte_pktmbuf_free(frame);
			/* The tap was deleted, which the control thread has yet to see. */
			return size >= 0 || errno == EAGAIN;
		}
		tap_counts[port->link.id].from_kernel++;
		errand_set(frame, port->link.id, ERRAND_TAP, 0);
		if (!rte_pktmbuf_append(frame, size) || !is_usable(port, frame) ||
		    rte_ring_mp_enqueue(to_worker.ring, frame)) {
			count_drop_elsewhere(MPLSX_DROP_NO_ROOM);
			rte_pktmbuf_free(frame);
		}
	}
	return true;
}

static bool serve(uint32_t event)
{
	const struct port *port = event < MAX_PORTS ? port_by_id(event) : NULL;

	if (event >= MAX_PORTS)
		mailbox_silence(event == EVENT_FOR_HOST ? &for_host : &through_host);
	return event >= MAX_PORTS || (port && read_tap(port));
}

static void *run(void *unused)
{
	unsigned int id;

	if (rte_thread_register())
		errx(EXIT_FAILURE, "DPDK has no lcore left for the taps");
	id = rte_lcore_id();
	rte_rcu_qsbr_thread_register(readers, id);
	while (!FETCH(stopping)) {
		struct epoll_event ready[EVENT_COUNT];
		bool idle = mailbox_may_sleep(&for_host) && mailbox_may_sleep(&through_host);
		int count = epoll_wait(events, ready, EVENT_COUNT, idle ? -1 : 0);
		bool congested = false;

		rte_rcu_qsbr_thread_online(readers, id);
		for (int i = 0; i < count; i++)
			congested |= !serve(ready[i].data.u32);
		empty(&for_host, 4 * MAIL_BATCH);
		empty(&through_host, MAIL_BATCH);
		rte_rcu_qsbr_thread_offline(readers, id);
		if (congested)
			usleep(CONGESTION_MICROSECONDS);
	}
	return NULL;
}

static void watch(int fd, uint32_t number)
{
	if (epoll_ctl(events, EPOLL_CTL_ADD, fd,
		      &(struct epoll_event){ .events = EPOLLIN, .data.u32 = number }))
		err(EXIT_FAILURE, "cannot watch a tap");
}

void host_watch(const struct link *link)
{
	tap_counts[link->id] = (struct tap_counts){};
	watch(link->tap, link->id);
}

void host_start(void)
{
	events = epoll_create1(EPOLL_CLOEXEC);
	packet_socket = socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (events < 0 || packet_socket < 0)
		err(EXIT_FAILURE, "cannot open a packet socket");
	watch(for_host.bell, EVENT_FOR_HOST);
	watch(through_host.bell, EVENT_THROUGH_HOST);
	if (pthread_create(&thread, NULL, run, NULL))
		errx(EXIT_FAILURE, "cannot start the thread of the taps");
	pthread_setname_np(thread, "mplsx-taps");
}

void host_stop(void)
{
	PUBLISH(stopping, true);
	eventfd_write(for_host.bell, 1);
	pthread_join(thread, NULL);
}
