// SPDX-License-Identifier: GPL-2.0-or-later
/* The general path of a labelled packet: what to do when switching.h has walked its stack. */
#include "dataplane/dpdk/forwarder/path.h"

struct packet {
	const struct port *port;
	struct rte_mbuf *frame;
	struct journey journey;
	struct stack_walk walk;
};

/* An error may be routed in the VRF of vrf_ifindex; with 0, it follows the LSP. */
static void punt_whole(const struct packet *packet, enum mplsx_punt_reason reason,
		       uint32_t vrf_ifindex, uint32_t mtu)
{
	struct mplsx_punt exception = {
		.reason = reason,
		.in_ifindex = packet->port->link.ifindex,
		.vrf_ifindex = vrf_ifindex,
		.mtu = mtu,
	};
	struct journey resume = packet->journey;

	if (resume.purpose != PURPOSE_BRANCHES)
		resume.purpose = PURPOSE_INJECTED;
	punt(packet->frame, exception, resume);
}

static void deliver_multicast(const struct packet *packet, struct mplsx_match_key *group)
{
	const struct mplsx_match *match;

	match_key_drop_source(group, MPLSX_MATCH_DELIVERY);
	match = map_get(&matches, group);
	if (match)
		fan_out(packet->port, packet->frame, match->target, true);
	else
		drop(packet->frame, MPLSX_DROP_NO_RECEIVER);
}

/* Pop the last label and route the packet, which counts the hop. */
static enum mplsx_drop deliver(const struct packet *packet)
{
	const struct stack_walk *walk = &packet->walk;
	const struct mplsx_adjacency *adjacency = NULL;
	uint32_t vrf_ifindex = packet->port->mpls.vrf_ifindex;
	struct rte_mbuf *frame = packet->frame;
	void *payload = packet_at(frame_payload(frame), walk->consumed * LSE_SIZE);
	uint8_t ttl = walk->lse & LSE_TTL_MASK;
	struct mplsx_match_key group = {};
	struct ethernet *header;

	if (walk->entry) {
		adjacency = table_adjacency(walk->entry->path.adjacency);
		if (adjacency->state != MPLSX_ADJACENCY_UP)
			return MPLSX_DROP_NEXT_HOP_DOWN;
		vrf_ifindex = adjacency->ifindex;
	}

	if (walk->settings->pipe_ttl) {
		ttl = 0;
	} else if (ttl == 0 || (ttl == 1 && vrf_ifindex == MPLSX_DEFAULT_VRF_IFINDEX &&
				ip_is_routed(payload, frame_end(frame)))) {
		/* The kernel's own error would lack the labels. */
		punt_whole(packet, MPLSX_PUNT_TTL_EXPIRED, vrf_ifindex, 0);
		return MPLSX_DROP_NONE;
	}

	header = frame_resize(frame, (int)walk->consumed * LSE_SIZE);
	header->type = mplsx_be16(payload_expose(payload, frame_end(frame), walk->lse, ttl));
	if (!header->type)
		return MPLSX_DROP_BAD_PAYLOAD;
	mac_copy(header->dst, packet->port->link.mac);
	mac_copy(header->src, packet->port->link.mac);

	match_key_read(&group, payload, frame_end(frame));
	if (vrf_ifindex == MPLSX_DEFAULT_VRF_IFINDEX && match_key_is_group(&group)) {
		deliver_multicast(packet, &group);
	} else if (adjacency && vrf_ifindex != packet->port->mpls.vrf_ifindex) {
		mac_copy(header->dst, adjacency->dst_mac);
		send_by_kernel(packet->port, frame, adjacency);
	} else {
		receive_ip(packet->port, frame);
	}
	return MPLSX_DROP_NONE;
}

/* The packet is ready for a neighbour that is out of reach. */
static enum mplsx_drop take_bypass(const struct port *port, struct rte_mbuf *frame,
				   const struct bypass_choice *bypass)
{
	const struct next_hop *hop = FETCH(next_hops[bypass->path->adjacency]);
	bool labelled = is_mpls(frame_header(frame)->type);
	struct ethernet *header = frame_resize(frame, -bypass->path->depth * LSE_SIZE);

	if (!header)
		return MPLSX_DROP_NO_ROOM;
	if (bypass->path->depth) {
		header->type = mplsx_be16(ETHERTYPE_MPLS);
		if (!bypass_write(FETCH(current_settings), header + 1, frame_end(frame),
				  bypass->path, labelled))
			return MPLSX_DROP_NO_ROOM;
	}
	table_count(&bypass->key, payload_size(frame));
	address_to(header, hop);
	send_to(port, frame, hop);
	return MPLSX_DROP_NONE;
}

static uint32_t bypass_mtu(const struct bypass_choice *bypass)
{
	return bypass->adjacency->mtu - bypass->path->depth * LSE_SIZE;
}

/* Swap or pop the deciding label, as in RFC 3443 section 3.5, and send the packet on. */
static enum mplsx_drop forward(const struct packet *packet)
{
	const struct stack_walk *walk = &packet->walk;
	const struct mplsx_entry *entry = walk->entry;
	const struct mplsx_path *path = &entry->path;
	struct rte_mbuf *frame = packet->frame;
	const void *stack = frame_payload(frame), *end = frame_end(frame);
	uint32_t pipe_ttl = walk->settings->pipe_ttl, ttl = walk->lse & LSE_TTL_MASK;
	bool bottom = walk->lse & LSE_BOTTOM;
	const struct next_hop *hop;
	struct ethernet *header;
	enum mplsx_drop verdict;
	struct bypass_choice bypass;
	uint32_t way_back = 0, mtu;
	int removed;

	if (entry->path_count > 1)
		path = group_choose(walk->settings, entry,
				    flow_hash(walk->settings, hash_seed, stack, end));
	hop = FETCH(next_hops[path->adjacency]);
	removed = ((int)walk->consumed - path->depth) * LSE_SIZE;

	/* Under a further label, or a VPN's, the source may be out of our reach. */
	if (bottom && !(entry->flags & MPLSX_ENTRY_VPN))
		way_back = packet->port->link.ifindex;
	else if (bottom && !path->depth)
		way_back = hop->adjacency.ifindex;

	if (ttl-- <= 1) {
		punt_whole(packet, MPLSX_PUNT_TTL_EXPIRED, way_back, 0);
		return MPLSX_DROP_NONE;
	}
	verdict = adjacency_verdict(&hop->adjacency);
	if (hop->adjacency.flags & MPLSX_ADJACENCY_UPSTREAM && (path->depth || !bottom))
		return verdict ?: MPLSX_DROP_ASSIGNMENT_MISMATCH;
	if (verdict && !bypass_choose(&bypass, walk->settings, path, &hop->adjacency))
		return verdict;
	mtu = verdict ? bypass_mtu(&bypass) : hop->adjacency.mtu;
	if (walk->length - removed > mtu) {
		punt_whole(packet,
			   stack_may_fragment(stack, end) ? MPLSX_PUNT_FRAGMENT
							  : MPLSX_PUNT_TOO_BIG,
			   way_back, mtu + removed);
		return MPLSX_DROP_NONE;
	}

	header = frame_resize(frame, removed);
	if (!header)
		return MPLSX_DROP_NO_ROOM;
	header->type = mplsx_be16(ETHERTYPE_MPLS);
	if (path->depth) {
		stack_write(header + 1, end, path, path->depth, (walk->lse & ~LSE_TTL_MASK) | ttl,
			    pipe_ttl ?: ttl);
	} else if (bottom) {
		header->type =
			mplsx_be16(payload_expose(header + 1, end, walk->lse, pipe_ttl ? 0 : ttl));
		if (!header->type)
			return MPLSX_DROP_BAD_PAYLOAD;
	} else if (!stack_expose(header + 1, end, pipe_ttl ? 0 : ttl)) {
		return MPLSX_DROP_TRUNCATED;
	}
	if (verdict)
		return take_bypass(packet->port, frame, &bypass);
	address_to(header, hop);
	send_to(packet->port, frame, hop);
	return MPLSX_DROP_NONE;
}

static void replicate(struct packet *packet)
{
	const struct stack_walk *walk = &packet->walk;

	if (walk->entry->flags & (MPLSX_ENTRY_BUD_LOOKUP | MPLSX_ENTRY_BUD_CONTEXT) &&
	    packet->journey.purpose != PURPOSE_BRANCHES) {
		struct rte_mbuf *copy = frame_copy(packet->frame);
		struct journey local = packet->journey;

		local.purpose = PURPOSE_LOCAL;
		local.buds++;
		if (copy)
			switch_labels(packet->port, copy, local);
	}

	if ((walk->lse & LSE_TTL_MASK) <= 1) {
		packet->journey.purpose = PURPOSE_BRANCHES;
		punt_whole(packet, MPLSX_PUNT_TTL_EXPIRED,
			   walk->lse & LSE_BOTTOM ? packet->port->link.ifindex : 0, 0);
		return;
	}
	frame_resize(packet->frame, (int)walk->consumed * LSE_SIZE);
	copy_to_branches(packet->port, packet->frame,
			 (struct journey){ .space = walk->entry->group,
					   .lse = (walk->lse - 1) % (1U << LSE_LABEL_SHIFT) });
}

static bool taken_by_responder(const struct packet *packet)
{
	struct rte_mbuf *frame = packet->frame;
	const void *stack = frame_payload(frame), *end = frame_end(frame);
	enum oam_kind kind = stack_oam_kind(packet->walk.settings, stack, end);
	struct mplsx_punt exception = {};

	if (likely(!kind) || !oam_claims(&exception, kind, packet->walk, stack, end))
		return false;
	punt_oam(packet->port, frame, exception);
	return true;
}

void switch_labels(const struct port *port, struct rte_mbuf *frame, struct journey journey)
{
	const struct mplsx_settings *settings = FETCH(current_settings);
	const void *stack = frame_payload(frame), *end = frame_end(frame);
	struct packet packet = { port, frame, journey,
				 .walk = {
					 .settings = settings,
					 .space = journey.space,
					 .length = payload_size(frame),
					 .lan = journey.lan,
					 .buds = journey.buds,
					 .counted = journey.purpose >= PURPOSE_INJECTED,
				 } };
	struct stack_walk *walk = &packet.walk;
	enum mplsx_drop verdict;

	if (port->mpls.flags & MPLSX_PORT_BOUNDARY && journey.purpose == PURPOSE_ARRIVED &&
	    stack_is_internal(settings, stack, end)) {
		drop(frame, MPLSX_DROP_BOUNDARY);
		return;
	}
	if (taken_by_responder(&packet))
		return;

	verdict = stack_walk(walk, stack, end);
	if (!verdict) {
		if (settings->sources.count_transit && walk_counts(walk) &&
		    !(walk->lse & LSE_BOTTOM))
			count_in_transit(walk, stack, end);
		if (!walk->entry || walk->entry->action == MPLSX_ACTION_LOOKUP)
			verdict = deliver(&packet);
		else if (walk->entry->action == MPLSX_ACTION_FORWARD)
			verdict = forward(&packet);
		else
			replicate(&packet);
	}
	if (verdict)
		drop(frame, verdict);
}

static enum mplsx_drop push(const struct port *port, struct rte_mbuf *frame,
			    const struct record *record, const uint8_t *destination,
			    uint32_t origin)
{
	static const uint8_t stand_in[MPLSX_MAC_SIZE] __rte_aligned(2) = MPLSX_STAND_IN_MAC;
	const struct mplsx_settings *settings = FETCH(current_settings);
	const struct mplsx_path *path = &record->entry.path;
	const struct next_hop *hop = FETCH(next_hops[path->adjacency]);
	uint32_t length = payload_size(frame) + path->depth * LSE_SIZE;
	uint32_t ttl = settings->pipe_ttl ?: ip_ttl(frame_payload(frame), frame_end(frame));
	bool down = hop->adjacency.state == MPLSX_ADJACENCY_DOWN;
	struct bypass_choice bypass;
	struct ethernet *header;
	uint32_t mtu;

	if (unlikely(ip_may_not_be_labelled(frame_payload(frame), frame_end(frame))))
		return MPLSX_DROP_BAD_PAYLOAD;
	if (destination && mac_equal(destination, stand_in))
		destination = NULL;
	if (down && !bypass_choose(&bypass, settings, path, &hop->adjacency))
		return MPLSX_DROP_NEXT_HOP_DOWN;
	/* If the kernel has found the neighbour, we need not have heard yet. */
	if (!destination && hop->adjacency.state == MPLSX_ADJACENCY_UNRESOLVED)
		return MPLSX_DROP_NO_NEIGHBOR;
	if (!down && hop->adjacency.flags & MPLSX_ADJACENCY_UPSTREAM)
		return MPLSX_DROP_ASSIGNMENT_MISMATCH;
	/* Mostly, the route's MTU has had the kernel fragment or complain already. */
	mtu = down ? bypass_mtu(&bypass) : hop->adjacency.mtu;
	if (length > mtu && origin && !ip_may_fragment(frame_payload(frame), frame_end(frame))) {
		punt(frame,
		     (struct mplsx_punt){ .reason = MPLSX_PUNT_TOO_BIG,
					  .bare = true,
					  .in_ifindex = origin,
					  .vrf_ifindex = origin,
					  .mtu = mtu - path->depth * LSE_SIZE },
		     (struct journey){});
		return MPLSX_DROP_NONE;
	}
	if (length > mtu)
		return MPLSX_DROP_TOO_BIG;

	header = frame_resize(frame, -path->depth * LSE_SIZE);
	if (!header ||
	    !stack_write(header + 1, frame_end(frame), path, path->depth, LSE_BOTTOM | ttl, ttl))
		return MPLSX_DROP_NO_ROOM;
	memcpy(header, hop->header, sizeof(*header));
	record_count(record, length);
	meter_imposition(&record->entry);
	if (down)
		return take_bypass(port, frame, &bypass);
	if (destination)
		mac_copy(header->dst, destination);
	send_to(port, frame, hop);
	return MPLSX_DROP_NONE;
}

void impose(const struct port *port, struct rte_mbuf *frame, const struct record *record,
	    const uint8_t *destination, uint32_t origin)
{
	enum mplsx_drop verdict = push(port, frame, record, destination, origin);

	if (verdict)
		drop(frame, verdict);
}
