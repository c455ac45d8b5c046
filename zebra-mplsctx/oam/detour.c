// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/oam/detour.h"

static const struct path *usable_bypass(uint32_t id)
{
	const struct entry *entry = id ? entry_find(&bypass_space, id) : NULL;
	const struct mplsx_adjacency *adjacency;

	if (!entry || !entry->installed || !entry->path_count)
		return NULL;
	adjacency = &entry->paths->adjacency->value;
	if (adjacency->state != MPLSX_ADJACENCY_UP || adjacency->flags & MPLSX_ADJACENCY_UPSTREAM)
		return NULL;
	return entry->paths;
}

const struct path *detour_in_transit(const struct path *path)
{
	const struct mplsx_adjacency *adjacency = &path->adjacency->value;
	const struct path *round_node = NULL;

	if (adjacency->state == MPLSX_ADJACENCY_UP)
		return NULL;
	if (path->depth && range_holds(&settings_in_force.domain_wide, path->labels[0]))
		round_node = usable_bypass(adjacency->node_bypass);
	return round_node ?: usable_bypass(adjacency->link_bypass);
}

const struct path *detour_at_ingress(const struct hop_spec *hop)
{
	struct path path;

	/* Linux sends what has no label, and finds a neighbour that is only unresolved. */
	if (!hop->depth || !path_like_hop(&path, hop) ||
	    path.adjacency->value.state != MPLSX_ADJACENCY_DOWN)
		return NULL;
	return detour_in_transit(&path);
}
