// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/group.h"

DEFINE_MTYPE_STATIC(MPLSX, GROUP, "MPLS multipath group");

#define GRACE_MILLISECONDS 100

PREDECL_RBTREE_UNIQ(groups);
PREDECL_DLIST(retired_groups);

struct group {
	struct groups_item item;
	struct retired_groups_item retired_item;
	uint32_t id;
	unsigned int count;
};

static int group_compare(const struct group *a, const struct group *b)
{
	return numcmp(a->id, b->id);
}

DECLARE_RBTREE_UNIQ(groups, struct group, item, group_compare);
DECLARE_DLIST(retired_groups, struct group, retired_item);

static struct groups_head groups = INIT_RBTREE_UNIQ(groups);
static struct retired_groups_head retired = INIT_DLIST(retired);
/* How many of those were already there when the timer started. */
static size_t ripening;
static struct event *grace_timer;
static uint32_t last_id;
static size_t slots;

static struct group *group_find(uint32_t id)
{
	return groups_find(&groups, &(struct group){ .id = id });
}

bool group_exists(uint32_t id)
{
	return group_find(id) != NULL;
}

size_t groups_slots(void)
{
	return slots;
}

struct mplsx_entry group_encode_member(const struct path *path)
{
	return (struct mplsx_entry){ .action = MPLSX_ACTION_FORWARD,
				     .path_count = 1,
				     .path = path_encode(path) };
}

void group_adopt(uint32_t id, unsigned int count)
{
	struct group *group = XCALLOC(MTYPE_GROUP, sizeof(*group));

	group->id = id;
	group->count = count;
	groups_add(&groups, group);
	slots += count;
}

static void group_free(struct group *group)
{
	for (unsigned int i = 0; backend && i < group->count; i++)
		backend->write_entry(&(struct mplsx_key){ group->id, i }, NULL);
	slots -= group->count;
	groups_del(&groups, group);
	XFREE(MTYPE_GROUP, group);
}

int group_write(const struct path *paths, unsigned int count, uint32_t *id)
{
	do
		last_id = (last_id + 1) | MPLSX_SPACE_FIRST_GROUP;
	while (group_exists(last_id));
	group_adopt(last_id, count);

	for (unsigned int i = 0; i < count; i++) {
		struct mplsx_entry member = group_encode_member(&paths[i]);
		int result = backend->write_entry(&(struct mplsx_key){ last_id, i }, &member);

		if (result) {
			group_free(group_find(last_id));
			return result;
		}
	}
	*id = last_id;
	return 0;
}

static void free_ripe(struct event *event)
{
	for (; ripening; ripening--)
		group_free(retired_groups_pop(&retired));
	ripening = retired_groups_count(&retired);
	if (ripening)
		event_add_timer_msec(zrouter.master, free_ripe, NULL, GRACE_MILLISECONDS,
				     &grace_timer);
}

void group_retire(uint32_t id)
{
	struct group *group = group_find(id);

	if (!group)
		return;
	retired_groups_add_tail(&retired, group);
	if (!grace_timer)
		free_ripe(NULL);
}

void groups_forget(void)
{
	event_cancel(&grace_timer);
	ripening = 0;
	retired_groups_init(&retired);
	while (groups_count(&groups))
		group_free(groups_first(&groups));
}
