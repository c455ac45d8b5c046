// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/log.h"

#include "zebra-mplsctx/adopt.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/group.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/source.h"

struct adoption {
	struct mplsx_settings settings;
	size_t entries;
	/* Group members, and entries that make no sense: a crash can leave half a change. */
	struct mplsx_key *unsure;
};

static void take_settings(const struct mplsx_settings *settings, void *arg)
{
	((struct adoption *)arg)->settings = *settings;
}

static void take_space(uint32_t id, const char *name, void *arg)
{
	space_adopt(id, name);
}

static void take_adjacency(uint32_t id, const struct mplsx_adjacency *value, void *arg)
{
	adjacency_adopt(id, value);
}

static void take_port(uint32_t ifindex, const struct mplsx_port *value, void *arg)
{
	port_adopt((ifindex_t)ifindex, value);
}

static void take_match(const struct mplsx_match_key *key, const struct mplsx_match *value,
		       void *arg)
{
	match_adopt(key, value);
}

static void take_source(uint32_t label, void *arg)
{
	source_adopt(label);
}

static bool read_paths(struct path *paths, const struct mplsx_entry *value)
{
	if (value->path_count == 1 && !value->group)
		return path_decode(paths, &value->path);
	for (unsigned int i = 0; i < value->path_count; i++) {
		struct mplsx_entry member;

		if (backend->read_entry(&(struct mplsx_key){ value->group, i }, &member) ||
		    !path_decode(&paths[i], &member.path))
			return false;
	}
	return true;
}

static bool has_known_shape(const struct space *space, const struct mplsx_entry *value)
{
	bool has_group = value->group >= MPLSX_SPACE_FIRST_GROUP && !group_exists(value->group) &&
			 value->path_count && value->path_count <= MPLSX_MAX_PATHS;

	if (value->group && !has_group)
		return false;
	if (space != &imposition_space && !space_find_id(value->context))
		return false;
	switch (value->action) {
	case MPLSX_ACTION_FORWARD:
		return value->path_count == 1 || has_group;
	case MPLSX_ACTION_LOOKUP:
		return value->path_count == 1;
	case MPLSX_ACTION_CONTEXT:
		return value->path_count == 0 && value->context;
	case MPLSX_ACTION_REPLICATE:
		return has_group;
	default:
		return false;
	}
}

static void take_entry(const struct mplsx_key *key, const struct mplsx_entry *value, void *arg)
{
	struct space *space = space_find_id(key->space);
	struct adoption *adoption = arg;
	struct entry *entry;
	struct path *paths;

	if (!space || !has_known_shape(space, value)) {
		darr_push(adoption->unsure, *key);
		return;
	}
	paths = paths_new(value->path_count);
	if (!read_paths(paths, value)) {
		paths_free(paths, value->path_count);
		darr_push(adoption->unsure, *key);
		return;
	}

	entry = entry_adopt(space, key->label, value, paths);
	if (space == &imposition_space && !imposition_adopt(entry)) {
		/* Deleting it now would upset the walk. */
		entry->installed = false;
		entry_free(entry);
		darr_push(adoption->unsure, *key);
		return;
	}
	adoption->entries++;
}

struct mplsx_settings adopt_all(void)
{
	static const struct backend_visitor visitor = {
		.settings = take_settings,
		.space = take_space,
		.adjacency = take_adjacency,
		.entry = take_entry,
		.match = take_match,
		.source = take_source,
		.port = take_port,
	};
	struct adoption adoption = {};

	backend->visit(&visitor, &adoption);
	for (uint32_t i = 0; i < darr_len(adoption.unsure); i++)
		if (!group_exists(adoption.unsure[i].space))
			backend->write_entry(&adoption.unsure[i], NULL);
	darr_free(adoption.unsure);
	spaces_adopted();
	adjacencies_adopted();

	zlog_notice("Adopted %zu MPLS forwarding entries; they wait %u s for their owners",
		    adoption.entries, adoption.settings.hold_time);
	return adoption.settings;
}

void adopt_sweep(void)
{
	matches_sweep_stale();
	entries_free_owned(OWNED_BY_NOBODY);
	impositions_sweep_stale();
	ports_sweep_stale();
	adjacencies_sweep_stale();
}
