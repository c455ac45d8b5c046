// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/path.h"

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

const char *path_from_hop(struct path *path, const struct hop_spec *hop)
{
	struct mplsx_adjacency_key key =
		adjacency_link_key(&hop->gateway, hop->ifindex, hop->ifname);

	for (unsigned int i = 0; i < hop->depth; i++) {
		if (hop->labels[i] > MPLS_LABEL_MAX)
			return "an out-label is out of range";
		path->labels[i] = hop->labels[i];
	}
	path->depth = hop->depth;
	path->adjacency = adjacency_get(&key);
	return path->adjacency ? NULL : "there are too many next hops";
}

struct path *paths_new(unsigned int count)
{
	return count ? XCALLOC(MTYPE_PATH, count * sizeof(struct path)) : NULL;
}

void paths_free(struct path *paths, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		adjacency_put(paths[i].adjacency);
	XFREE(MTYPE_PATH, paths);
}

int path_compare(const struct path *a, const struct path *b)
{
	if (a->adjacency != b->adjacency)
		return adjacency_compare(a->adjacency, b->adjacency);
	return a->depth - b->depth ?: memcmp(a->labels, b->labels, a->depth * sizeof(*a->labels));
}

struct mplsx_path path_encode(const struct path *path)
{
	struct mplsx_path value = { .adjacency = path->adjacency->id, .depth = path->depth };

	memcpy(value.labels, path->labels, path->depth * sizeof(*path->labels));
	return value;
}

bool path_decode(struct path *path, const struct mplsx_path *value)
{
	struct adjacency *adjacency = adjacency_find_id(value->adjacency);

	if (!adjacency || value->depth > MPLSX_MAX_PUSH)
		return false;
	path->adjacency = adjacency_get(&adjacency->value.key);
	path->depth = value->depth;
	memcpy(path->labels, value->labels, path->depth * sizeof(*path->labels));
	return true;
}
