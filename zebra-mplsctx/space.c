// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"

DEFINE_MTYPE_STATIC(MPLSX, SPACE, "MPLS label space");

struct space platform_space = { .id = MPLSX_SPACE_PLATFORM };
struct space imposition_space = { .id = MPLSX_SPACE_IMPOSITION };
struct space multicast_space = { .id = MPLSX_SPACE_MULTICAST };
struct space bypass_space = { .id = MPLSX_SPACE_BYPASS };
struct spaces_head named_spaces;

static struct space *spaces_by_id[MPLSX_MAX_SPACES];
static uint32_t last_id;

int space_compare(const struct space *a, const struct space *b)
{
	return strcmp(a->name, b->name);
}

void spaces_start(void)
{
	spaces_init(&named_spaces);
	space_entries_init(&platform_space.entries);
	space_entries_init(&imposition_space.entries);
	space_entries_init(&multicast_space.entries);
	space_entries_init(&bypass_space.entries);
}

struct space *space_find(const char *name)
{
	struct space wanted;

	strlcpy(wanted.name, name, sizeof(wanted.name));
	return spaces_find(&named_spaces, &wanted);
}

struct space *space_find_id(uint32_t id)
{
	if (id == MPLSX_SPACE_PLATFORM)
		return &platform_space;
	if (id == MPLSX_SPACE_IMPOSITION)
		return &imposition_space;
	if (id == MPLSX_SPACE_MULTICAST)
		return &multicast_space;
	if (id == MPLSX_SPACE_BYPASS)
		return &bypass_space;
	return id < MPLSX_MAX_SPACES ? spaces_by_id[id] : NULL;
}

static struct space *space_new(uint32_t id, const char *name)
{
	struct space *space = XCALLOC(MTYPE_SPACE, sizeof(*space));

	space->id = id;
	space->references = 1;
	strlcpy(space->name, name, sizeof(space->name));
	space_entries_init(&space->entries);
	spaces_add(&named_spaces, space);
	spaces_by_id[id] = space;
	return space;
}

/* Only a restarted zebra reads the name, so forwarding is right without it until then. */
static void space_write(const struct space *space)
{
	int result = backend ? backend->write_space(space->id, space->name) : 0;

	if (result)
		zlog_warn("Label space %s will not survive a restart: %s", space->name,
			  safe_strerror(-result));
}

struct space *space_get(const char *name)
{
	struct space *space = space_find(name);

	if (space)
		return space_hold(space);
	if (spaces_count(&named_spaces) == MPLSX_MAX_SPACES - 1)
		return NULL;

	/* In turn, so that a packet under way never meets an id's next meaning. */
	do
		last_id = last_id % (MPLSX_MAX_SPACES - 1) + 1;
	while (spaces_by_id[last_id]);
	space = space_new(last_id, name);
	space_write(space);
	return space;
}

struct space *space_hold(struct space *space)
{
	space->references++;
	return space;
}

void space_put(struct space *space)
{
	if (!space || --space->references || !space->name[0])
		return;
	if (backend)
		backend->write_space(space->id, NULL);
	spaces_by_id[space->id] = NULL;
	spaces_del(&named_spaces, space);
	space_entries_fini(&space->entries);
	XFREE(MTYPE_SPACE, space);
}

bool space_is_defined(const struct space *space)
{
	return !IS_IPADDR_NONE(&space->root) || space_entries_count(&space->entries);
}

bool space_is_internal(const struct space *space)
{
	if (!space->name[0])
		return space != &platform_space;
	return strncmp(space->name, INTERNAL_SPACE_PREFIX, strlen(INTERNAL_SPACE_PREFIX)) == 0;
}

void spaces_walk(void (*visit)(struct space *space, void *arg), void *arg)
{
	struct space *space, *next;

	visit(&platform_space, arg);
	visit(&imposition_space, arg);
	visit(&multicast_space, arg);
	visit(&bypass_space, arg);
	for (space = spaces_first(&named_spaces); space; space = next) {
		visit(space_hold(space), arg);
		next = spaces_next(&named_spaces, space);
		space_put(space);
	}
}

void space_adopt(uint32_t id, const char *name)
{
	if (id != MPLSX_SPACE_PLATFORM && id < MPLSX_MAX_SPACES && !space_find(name))
		space_new(id, name);
}

void spaces_adopted(void)
{
	struct space *space;

	frr_each_safe (spaces, &named_spaces, space)
		space_put(space);
}

void spaces_write_all(void)
{
	struct space *space;

	frr_each (spaces, &named_spaces, space)
		space_write(space);
}
