// SPDX-License-Identifier: GPL-2.0-or-later
/* Packets that leave the workers, for the kernel or at a limited rate for zebra; and zebra's. */
#include <rte_cycles.h>

#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/limiter.h"

static void post(const struct port *port, struct rte_mbuf *frame, struct mailbox *mailbox,
		 enum errand errand, uint32_t ifindex)
{
	errand_set(frame, port->link.id, errand, ifindex);
	mailbox_post(mailbox, frame);
}

void give_to_kernel(const struct port *port, struct rte_mbuf *frame, bool in_transit)
{
	/* No station has such an address, and the tap would take it for a mark. */
	if (mac_is_group(frame_header(frame)->src))
		drop(frame, MPLSX_DROP_NOT_UNICAST);
	else if (frame_tag(frame, port->link.vlan))
		post(port, frame, in_transit ? &through_host : &for_host, ERRAND_TAP, 0);
}

void send_by_kernel(const struct port *port, struct rte_mbuf *frame,
		    const struct mplsx_adjacency *adjacency)
{
	bool inward = adjacency->key.kind == MPLSX_ADJACENCY_LOCAL ||
		      adjacency->key.kind == MPLSX_ADJACENCY_SOCKETS;

	post(port, frame, &through_host, inward ? ERRAND_RECEIVE_ON : ERRAND_SEND_ON,
	     adjacency->ifindex);
}

MPLSX_INLINE bool limiter_allows(__u32 limiter, __u32 per_second, __u32 burst)
{
	static __u64 full_at[LIMITER_COUNT];

	return bucket_take(&full_at[limiter], rte_get_timer_cycles(), rte_get_timer_hz(),
			   per_second, burst);
}

MPLSX_INLINE __u32 oam_rate(void)
{
	return FETCH(oam_per_second);
}

static void give_to_zebra(struct rte_mbuf *frame, struct mplsx_punt exception)
{
	uint32_t length =
		punt_admit(FETCH(current_settings), exception.reason, payload_size(frame));
	void *start;

	if (!length) {
		rte_pktmbuf_free(frame);
		return;
	}
	exception.length = length;
	start = frame_resize(frame, (int)sizeof(struct ethernet) - (int)sizeof(exception));
	if (!start) {
		drop(frame, MPLSX_DROP_NO_ROOM);
		return;
	}
	memcpy(start, &exception, sizeof(exception));
	mailbox_post(&to_zebra, frame);
}

void punt(struct rte_mbuf *frame, struct mplsx_punt exception, struct journey resume)
{
	memcpy(exception.resume, &resume, sizeof(resume));
	give_to_zebra(frame, exception);
}

void punt_oam(const struct port *port, struct rte_mbuf *frame, struct mplsx_punt exception)
{
	exception.in_ifindex = port->link.ifindex;
	if (port->mpls.flags & MPLSX_PORT_BOUNDARY)
		drop(frame, MPLSX_DROP_BOUNDARY);
	else
		give_to_zebra(frame, exception);
}

void send_own(const struct port *port, struct rte_mbuf *frame, struct mplsx_departure departure)
{
	const struct next_hop *hop = FETCH(next_hops[departure.adjacency % MPLSX_MAX_ADJACENCIES]);
	void *query = packet_at(frame_payload(frame), (size_t)departure.query_at * LSE_SIZE);
	enum mplsx_drop verdict = adjacency_verdict(&hop->adjacency);

	if (departure.query_at && !query_stamp(query, frame_end(frame), departure.egress))
		verdict = MPLSX_DROP_TRUNCATED;
	if (verdict) {
		drop(frame, verdict);
		return;
	}
	address_to(frame_header(frame), hop);
	frame_header(frame)->type = mplsx_be16(departure.ethertype);
	send_to(port, frame, hop);
}
