// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/path.h"
#include "zebra-mplsctx/upstream_label.h"

DEFINE_MTYPE_STATIC(MPLSX, PATH, "MPLS paths");

const char *hop_from_nexthop(struct hop_spec *hop, const struct nexthop *nexthop)
{
	const struct mpls_label_stack *stack = nexthop->nh_label;

	*hop = (struct hop_spec){ .ifindex = nexthop->ifindex };
	switch (nexthop->type) {
	case NEXTHOP_TYPE_IPV4:
	case NEXTHOP_TYPE_IPV4_IFINDEX:
		hop->gateway.ipa_type = IPADDR_V4;
		hop->gateway.ipaddr_v4 = nexthop->gate.ipv4;
		break;
	case NEXTHOP_TYPE_IPV6:
	case NEXTHOP_TYPE_IPV6_IFINDEX:
		hop->gateway.ipa_type = IPADDR_V6;
		hop->gateway.ipaddr_v6 = nexthop->gate.ipv6;
		break;
	case NEXTHOP_TYPE_IFINDEX:
		break;
	case NEXTHOP_TYPE_BLACKHOLE:
		return "its next hop is a black hole";
	}

	for (unsigned int i = 0; stack && i < stack->num_labels; i++) {
		if (stack->label[i] == MPLS_LABEL_IMPLICIT_NULL)
			continue;
		if (hop->depth == MPLSX_MAX_PUSH)
			return "it pushes more than 16 labels";
		hop->labels[hop->depth++] = stack->label[i];
	}
	return NULL;
}

static struct mplsx_adjacency_key key_of(const struct hop_spec *hop)
{
	static const uint8_t kinds[] = {
		[HOP_VIA] = MPLSX_ADJACENCY_LINK,	 [HOP_LAN] = MPLSX_ADJACENCY_LAN,
		[HOP_TUNNEL] = MPLSX_ADJACENCY_TUNNEL,	 [HOP_INTERFACE] = MPLSX_ADJACENCY_LAN,
		[HOP_SOCKETS] = MPLSX_ADJACENCY_SOCKETS,
	};
	struct mplsx_adjacency_key key =
		adjacency_link_key(&hop->gateway, hop->ifindex, hop->ifname);

	key.kind = kinds[hop->kind];
	return key;
}

bool path_like_hop(struct path *path, const struct hop_spec *hop)
{
	struct mplsx_adjacency_key key = key_of(hop);

	*path = (struct path){
		.adjacency = adjacency_find(&key),
		.upstream_label = hop->upstream_label,
		.source_at = hop->source_at,
		.depth = hop->depth,
	};
	memcpy(path->labels, hop->labels, hop->depth * sizeof(*hop->labels));
	return path->adjacency != NULL;
}

/* On failure the path holds nothing. */
static const char *take_references(struct path *path, const struct mplsx_adjacency_key *key,
				   struct owner owner)
{
	const char *problem = NULL;

	path->adjacency = adjacency_get(key);
	if (!path->adjacency)
		problem = "there are too many next hops";
	else if (path->upstream_label)
		problem = upstream_label_use(path->labels[path->depth - 1], owner);
	if (problem) {
		adjacency_put(path->adjacency);
		*path = (struct path){};
	}
	return problem;
}

const char *path_from_hop(struct path *path, const struct hop_spec *hop, struct owner owner)
{
	struct mplsx_adjacency_key key = key_of(hop);

	for (unsigned int i = 0; i < hop->depth; i++)
		if (hop->labels[i] > MPLS_LABEL_MAX)
			return "an out-label is out of range";
	if (!hop->depth && (hop->upstream_label || hop->kind == HOP_LAN || hop->kind == HOP_TUNNEL))
		return "a branch to a LAN or a tunnel needs a label";
	path_like_hop(path, hop);
	return take_references(path, &key, owner);
}

struct path *paths_new(unsigned int count)
{
	return count ? XCALLOC(MTYPE_PATH, count * sizeof(struct path)) : NULL;
}

void paths_free(struct path *paths, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		adjacency_put(paths[i].adjacency);
		if (paths[i].upstream_label)
			upstream_label_unuse(paths[i].labels[paths[i].depth - 1]);
	}
	XFREE(MTYPE_PATH, paths);
}

int path_compare(const struct path *a, const struct path *b)
{
	if (a->adjacency != b->adjacency)
		return adjacency_compare(a->adjacency, b->adjacency);
	if (a->depth != b->depth)
		return a->depth - b->depth;
	if (a->source_at != b->source_at)
		return a->source_at - b->source_at;
	if (a->upstream_label != b->upstream_label)
		return a->upstream_label - b->upstream_label;
	return memcmp(a->labels, b->labels, a->depth * sizeof(*a->labels));
}

/* A pop changes the packet's TTL for the copies after it, so it comes last. */
static unsigned int branch_rank(const struct path *path)
{
	uint8_t kind = path->adjacency->value.key.kind;

	if (!path->depth)
		return UINT_MAX;
	if (kind == MPLSX_ADJACENCY_TUNNEL)
		return 2 * MPLSX_MAX_PUSH + path->depth;
	return path->depth + (kind == MPLSX_ADJACENCY_LAN && path->upstream_label);
}

int branch_compare(const struct path *a, const struct path *b)
{
	return numcmp(branch_rank(a), branch_rank(b)) ?: path_compare(a, b);
}

struct mplsx_path path_encode(const struct path *path)
{
	struct mplsx_path value = {
		.adjacency = path->adjacency->id,
		.depth = path->depth,
		.source_at = path->source_at,
		.flags = path->upstream_label ? MPLSX_PATH_UPSTREAM_LABEL : 0,
	};

	memcpy(value.labels, path->labels, path->depth * sizeof(*path->labels));
	return value;
}

bool path_decode(struct path *path, const struct mplsx_path *value)
{
	const struct adjacency *adjacency = adjacency_find_id(value->adjacency);

	if (!adjacency || value->depth > MPLSX_MAX_PUSH || value->source_at > value->depth)
		return false;
	path->upstream_label = value->depth && value->flags & MPLSX_PATH_UPSTREAM_LABEL;
	path->source_at = value->source_at;
	path->depth = value->depth;
	memcpy(path->labels, value->labels, path->depth * sizeof(*path->labels));
	return !take_references(path, &adjacency->value.key, OWNED_BY_NOBODY);
}
