// SPDX-License-Identifier: GPL-2.0-or-later
/* Replication: each branch gets the packet in a buffer of its own, the last the original. */
#include "dataplane/dpdk/forwarder/path.h"

struct rte_mbuf *frame_copy(const struct rte_mbuf *frame)
{
	struct rte_mbuf *copy = rte_pktmbuf_alloc(buffers);
	void *data = copy ? rte_pktmbuf_append(copy, frame->data_len) : NULL;

	if (unlikely(!data)) {
		drop(copy, MPLSX_DROP_COPY_FAILED);
		return NULL;
	}
	memcpy(data, frame_header(frame), frame->data_len);
	return copy;
}

struct branch {
	const struct mplsx_path *path;
	const struct mplsx_adjacency *adjacency;
	const struct journey *journey;
	uint32_t pipe_ttl;
};

/* The branch pops the last label, or delivers what was popped. */
static enum mplsx_drop dress_bare(const struct branch *branch, struct ethernet *header,
				  const void *end)
{
	uint8_t kind = branch->adjacency->key.kind;
	uint8_t ttl = branch->journey->lse & LSE_TTL_MASK;
	struct mplsx_match_key group = {};

	if (!branch->journey->at_leaf) {
		if (branch->pipe_ttl)
			ttl = 0;
	} else if (kind != MPLSX_ADJACENCY_SOCKETS && ttl-- <= 1) {
		return MPLSX_DROP_TTL_EXPIRED;
	}
	header->type = mplsx_be16(payload_expose(header + 1, end, NO_EXPLICIT_NULL, ttl));
	if (!header->type)
		return MPLSX_DROP_BAD_PAYLOAD;

	match_key_read(&group, header + 1, end);
	if (kind != MPLSX_ADJACENCY_LINK)
		mac_of_group(header->dst, group.ip_version, group.ends.destination);
	return MPLSX_DROP_NONE;
}

static enum mplsx_drop dress(const struct branch *branch, struct rte_mbuf *frame,
			     const struct next_hop *hop)
{
	const struct mplsx_adjacency *adjacency = branch->adjacency;
	uint32_t depth = branch->path->depth, prefix = path_prefix_size(branch->path, adjacency);
	uint32_t lse = branch->journey->lse, ttl = lse & LSE_TTL_MASK;
	uint32_t length = payload_size(frame) + depth * LSE_SIZE;
	struct ethernet *header =
		frame_resize(frame, depth ? -(int)(prefix + depth * LSE_SIZE) : 0);
	const void *end = frame_end(frame);
	void *outer;

	if (!header)
		return MPLSX_DROP_NO_ROOM;
	outer = header + 1;
	memcpy(header, hop->header, sizeof(*header));
	if (!depth && lse & LSE_BOTTOM)
		return dress_bare(branch, header, end);
	if (!depth)
		return stack_expose(outer, end, branch->pipe_ttl ? 0 : ttl) ? MPLSX_DROP_NONE
									    : MPLSX_DROP_TRUNCATED;

	ttl = branch->pipe_ttl ?: ttl;
	stack_write(packet_at(outer, prefix), end, branch->path, depth, lse, ttl);
	if (adjacency->key.kind == MPLSX_ADJACENCY_TUNNEL) {
		header->type = mplsx_be16(tunnel_write(outer, end, adjacency, length));
	} else if (adjacency->key.kind == MPLSX_ADJACENCY_LAN) {
		if (prefix) {
			*(wire32 *)outer = mplsx_be32(adjacency->context_label << LSE_LABEL_SHIFT |
						      (lse & LSE_TC_MASK) | ttl);
			header->type = mplsx_be16(ETHERTYPE_MPLS_UPSTREAM);
		}
		mac_of_label(header->dst, stack_label_at(outer, end, adjacency->mac_label));
	}
	return MPLSX_DROP_NONE;
}

/* zebra fragments the packet for this one branch, or tells its source. */
static void punt_too_big(const struct branch *branch, struct rte_mbuf *frame, uint32_t labels)
{
	const struct mplsx_adjacency *adjacency = branch->adjacency;
	const void *packet = frame_payload(frame), *end = frame_end(frame);
	struct journey resume = *branch->journey;
	bool bare = resume.lse & LSE_BOTTOM;
	bool may_fragment = bare ? ip_may_fragment(packet, end) : stack_may_fragment(packet, end);

	resume.purpose = PURPOSE_ONE_BRANCH;
	punt(frame,
	     (struct mplsx_punt){
		     .reason = may_fragment ? MPLSX_PUNT_FRAGMENT : MPLSX_PUNT_TOO_BIG,
		     .bare = bare,
		     .in_ifindex = adjacency->ifindex,
		     .vrf_ifindex = bare ? adjacency->ifindex : 0,
		     .mtu = adjacency->mtu > labels ? adjacency->mtu - labels : 0,
	     },
	     resume);
}

static void send_on_branch(const struct port *port, struct rte_mbuf *frame,
			   const struct mplsx_path *path, const struct journey *journey)
{
	const struct next_hop *hop = FETCH(next_hops[path->adjacency]);
	struct branch branch = { path, &hop->adjacency, journey,
				 FETCH(current_settings)->pipe_ttl };
	enum mplsx_drop verdict = adjacency_verdict(branch.adjacency);
	uint32_t labels = (path->depth + path_has_context_label(path, branch.adjacency)) * LSE_SIZE;

	if (!verdict && (path->depth || !(journey->lse & LSE_BOTTOM)) &&
	    !assignment_fits(path, branch.adjacency))
		verdict = MPLSX_DROP_ASSIGNMENT_MISMATCH;
	if (!verdict && payload_size(frame) + labels > branch.adjacency->mtu) {
		punt_too_big(&branch, frame, labels);
		return;
	}
	verdict = verdict ?: dress(&branch, frame, hop);
	if (verdict)
		drop(frame, verdict);
	else
		send_to(port, frame, hop);
}

void copy_to_branches(const struct port *port, struct rte_mbuf *frame, struct journey journey)
{
	const struct mplsx_entry *member =
		table_entry(&(struct mplsx_key){ journey.space, journey.branch });

	if (!member)
		drop(frame, MPLSX_DROP_NO_RECEIVER);
	for (; member; journey.branch++) {
		const struct mplsx_entry *next =
			journey.purpose == PURPOSE_ONE_BRANCH
				? NULL
				: table_entry(
					  &(struct mplsx_key){ journey.space, journey.branch + 1 });
		struct rte_mbuf *copy = next ? frame_copy(frame) : frame;

		if (copy)
			send_on_branch(port, copy, &member->path, &journey);
		member = next;
	}
}

void fan_out(const struct port *port, struct rte_mbuf *frame, uint32_t id, bool at_leaf)
{
	const struct record *record = record_find(&(struct mplsx_key){ MPLSX_SPACE_MULTICAST, id });
	uint32_t ttl = ip_ttl(frame_payload(frame), frame_end(frame));

	if (!record) {
		drop(frame, MPLSX_DROP_NO_RECEIVER);
		return;
	}
	record_count(record, payload_size(frame));
	if (!at_leaf) {
		if (ttl-- <= 1) {
			drop(frame, MPLSX_DROP_TTL_EXPIRED);
			return;
		}
		payload_expose(frame_payload(frame), frame_end(frame), NO_EXPLICIT_NULL, ttl);
		ttl = FETCH(current_settings)->pipe_ttl ?: ttl;
	}
	copy_to_branches(port, frame,
			 (struct journey){ .space = record->entry.group,
					   .at_leaf = at_leaf,
					   .lse = LSE_BOTTOM | ttl });
}
