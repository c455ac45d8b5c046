// SPDX-License-Identifier: GPL-2.0-or-later
/* What comes in: the fast path for swaps, and the sorting of all other frames. */
#include <rte_prefetch.h>

#include "dataplane/dpdk/forwarder/mailbox.h"
#include "dataplane/dpdk/forwarder/path.h"
#include "dataplane/dpdk/forwarder/tap_mark.h"

/* RFC 5332 section 4: the frame says in which space its top label is. */
static void receive_labelled(const struct port *port, struct rte_mbuf *frame)
{
	const struct ethernet *header = frame_header(frame);
	bool upstream = header->type == mplsx_be16(ETHERTYPE_MPLS_UPSTREAM);
	struct journey journey = {
		.space = upstream ? port->mpls.lan_space : port->mpls.space,
		.lan = upstream,
	};

	/* Until zebra chooses this back end, Linux or eBPF may switch what crosses the taps. */
	if (!model_is_programmed())
		give_to_kernel(port, frame, true);
	else if (!(port->mpls.flags & MPLSX_PORT_RECEIVES))
		drop(frame, MPLSX_DROP_PORT_DISABLED);
	else if (mac_is_group(header->dst) && !mac_is_mpls_group(header->dst))
		drop(frame, MPLSX_DROP_NOT_UNICAST);
	else if (upstream && !mac_is_group(header->dst))
		drop(frame, MPLSX_DROP_WRONG_ETHERTYPE);
	else if (upstream && !port->mpls.lan_space)
		drop(frame, MPLSX_DROP_UNKNOWN_LAN_CONTEXT);
	else
		switch_labels(port, frame, journey);
}

/* An echo request whose last label the router before has popped. */
static bool is_bare_echo(const struct port *port, const struct rte_mbuf *frame)
{
	return port->mpls.flags & MPLSX_PORT_RECEIVES &&
	       ip_is_echo_request(FETCH(current_settings), frame_payload(frame), frame_end(frame));
}

/* Take the tag off a frame of a VLAN that is a port, and return that; else the port itself. */
static const struct port *untag(const struct port *port, struct rte_mbuf *frame)
{
	const struct rte_vlan_hdr *tag = frame_payload(frame);
	const struct port *vlan;

	if (frame->data_len < sizeof(struct ethernet) + sizeof(*tag) ||
	    !(is_mpls(tag->eth_proto) || is_ip(tag->eth_proto)))
		return port;
	vlan = port_by_vlan(port->link.id, mplsx_be16(tag->vlan_tci) & RTE_ETHER_MAX_VLAN_ID);
	if (!vlan || !vlan->link.up)
		return port;
	rte_vlan_strip(frame);
	return vlan;
}

static __rte_noinline void receive_any(const struct port *port, struct rte_mbuf *frame)
{
	const struct ethernet *header;

	if (unlikely(frame_header(frame)->type == mplsx_be16(RTE_ETHER_TYPE_VLAN)))
		port = untag(port, frame);
	header = frame_header(frame);
	if (unlikely(frame->data_len < sizeof(*header)))
		drop(frame, MPLSX_DROP_TRUNCATED);
	else if (!mac_equal(header->dst, port->link.mac) && !mac_is_group(header->dst))
		give_to_kernel(port, frame, true);
	else if (is_mpls(header->type))
		receive_labelled(port, frame);
	else if (is_ip(header->type) && is_bare_echo(port, frame))
		punt_oam(port, frame,
			 (struct mplsx_punt){ .reason = MPLSX_PUNT_ECHO, .bare = true });
	else if (is_ip(header->type))
		receive_ip(port, frame);
	else
		give_to_kernel(port, frame, false);
}

/* What is the same for a whole burst. */
struct burst {
	struct slot *slots, *top_slots;
	uint32_t space;
	/* The port's address, as the first word of a frame holds it. */
	uint64_t mac;
	const struct mplsx_settings *settings;
};

#define MAC_MASK rte_cpu_to_be_64(0xffffffffffff0000ULL)
/* Shorter frames take the general path, so that two labels can be read unchecked. */
#define SHORTEST (sizeof(struct ethernet) + 2 * LSE_SIZE)

static inline uint64_t first_word(const void *start)
{
	uint64_t word;

	memcpy(&word, start, sizeof(word));
	return word;
}

static inline uint32_t lse_at(const struct ethernet *header, unsigned int place)
{
	return mplsx_be32(((const wire32 *)(header + 1))[place]);
}

/*
 * Swap a label, which may lie under a context label, as switch_labels() would.
 * Returns NULL if it has changed and counted nothing, and that must decide.
 */
static __rte_always_inline const struct next_hop *swap(const struct burst *burst,
						       struct rte_mbuf *frame)
{
	struct ethernet *header = frame_header(frame);
	uint32_t length = frame->data_len, lse = lse_at(header, 0);
	struct slot *top = &burst->top_slots[lse >> LSE_LABEL_SHIFT], *slot = top;
	const struct next_hop *hop;
	bool in_context = false;
	uint64_t shortcut;

	if (unlikely((first_word(header) & MAC_MASK) != burst->mac ||
		     header->type != mplsx_be16(ETHERTYPE_MPLS) || length < SHORTEST))
		return NULL;
	shortcut = FETCH(slot->shortcut);
	if (!shortcut_is(shortcut, SHORTCUT_SWAP, burst->space)) {
		uint32_t space = shortcut_operand(shortcut), inner = lse_at(header, 1);

		if (!shortcut_is(shortcut, SHORTCUT_CONTEXT, burst->space) || lse & LSE_BOTTOM)
			return NULL;
		lse = burst->settings->pipe_ttl ? inner
						: (inner & ~LSE_TTL_MASK) | (lse & LSE_TTL_MASK);
		in_context = true;
		slot = &burst->slots[space_home(space) + (inner >> LSE_LABEL_SHIFT)];
		shortcut = FETCH(slot->shortcut);
		if (!shortcut_is(shortcut, SHORTCUT_SWAP, space))
			return NULL;
		length -= LSE_SIZE;
	}

	hop = FETCH(next_hops[shortcut_adjacency(shortcut)]);
	if (unlikely(length > hop->longest || (lse & LSE_TTL_MASK) <= 1 ||
		     (!(lse & LSE_BOTTOM) && burst->settings->sources.count_transit)))
		return NULL;

	if (in_context) {
		counter_add(&top->counter, length + LSE_SIZE - sizeof(*header));
		header = packet_at(header, LSE_SIZE);
		frame->data_off += LSE_SIZE;
		frame->pkt_len = frame->data_len = length;
	}
	counter_add(&slot->counter, length - sizeof(*header));
	memcpy(header, hop->header, sizeof(hop->header));
	*(wire32 *)(header + 1) =
		mplsx_be32(shortcut_operand(shortcut) | ((lse - 1) % (1U << LSE_LABEL_SHIFT)));
	return hop;
}

static bool has_fast_path(const struct port *port)
{
	return (port->mpls.flags & (MPLSX_PORT_RECEIVES | MPLSX_PORT_BOUNDARY)) ==
	       MPLSX_PORT_RECEIVES;
}

void receive_burst(const struct port *port, struct rte_mbuf **frames, unsigned int count)
{
	struct worker *worker = self;
	const struct burst burst = {
		.slots = worker->slots,
		.top_slots = worker->slots + space_home(port->mpls.space),
		.space = port->mpls.space,
		.mac = first_word(port->link.mac) & MAC_MASK,
		.settings = FETCH(current_settings),
	};
	uint64_t used_ports = 0;

	if (unlikely(!port->link.up)) {
		rte_pktmbuf_free_bulk(frames, count);
		return;
	}
	if (!has_fast_path(port)) {
		for (unsigned int i = 0; i < count; i++)
			receive_any(port, frames[i]);
		return;
	}

	/* All the burst's misses, of frames and then of slots, overlap. */
	for (unsigned int i = 0; i < count; i++)
		rte_prefetch0(
			&burst.top_slots[lse_at(frame_header(frames[i]), 0) >> LSE_LABEL_SHIFT]);

	for (unsigned int i = 0; i < count; i++) {
		const struct next_hop *hop = swap(&burst, frames[i]);

		if (likely(hop)) {
			struct out_queue *queue = &worker->out[hop->port];

			queue->frames[queue->count++] = frames[i];
			used_ports |= 1ULL << hop->port;
		} else {
			receive_any(port, frames[i]);
		}
	}
	worker->waiting_ports |= used_ports;
}

static void receive_from_tap(const struct port *port, struct rte_mbuf *frame)
{
	struct ethernet header = *frame_header(frame);
	const struct tap_mark *mark = (const void *)header.src;
	const struct tap_origin_mark *longer = packet_at(&header, MPLSX_MAC_SIZE);
	const struct record *record;
	uint32_t origin = 0;

	if (longer->magic == TAP_ORIGIN_MAGIC) {
		origin = longer->origin_high << 16 | longer->origin_low;
	} else if (mark->magic != TAP_MARK_MAGIC) {
		send_to_port(frame, port->link.id);
		return;
	}
	record = record_find(&(struct mplsx_key){ MPLSX_SPACE_IMPOSITION, mark->id });
	if (record)
		impose(port, frame, record, header.dst, origin);
	else
		drop(frame, MPLSX_DROP_UNKNOWN_IMPOSITION);
}

void receive_from_host(struct rte_mbuf *frame)
{
	const struct port *port =
		FETCH(polled_ports) >> frame->port & 1 ? FETCH(ports[frame->port]) : NULL;
	struct journey journey;

	if (errand_of(frame) != ERRAND_TAP)
		port = port_by_ifindex(errand_ifindex(frame));
	if (!port) {
		drop(frame, MPLSX_DROP_PORT_DISABLED);
	} else if (errand_of(frame) == ERRAND_TAP) {
		receive_from_tap(port, frame);
	} else if (errand_of(frame) == ERRAND_DEPART) {
		struct mplsx_departure departure;

		memcpy(&departure, frame_header(frame), sizeof(departure));
		rte_pktmbuf_adj(frame, sizeof(journey));
		send_own(port, frame, departure);
	} else {
		memcpy(&journey, frame_header(frame), sizeof(journey));
		rte_pktmbuf_adj(frame, sizeof(journey));
		if (journey.purpose == PURPOSE_ONE_BRANCH)
			copy_to_branches(port, frame, journey);
		else
			switch_labels(port, frame, journey);
	}
}
