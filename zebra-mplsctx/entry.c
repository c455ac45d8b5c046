// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/log.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/group.h"

DEFINE_MTYPE_STATIC(MPLSX, ENTRY, "MPLS entry");
DEFINE_HOOK(mplsx_entry_freed, (), ());

/* Longer than a retired group keeps its slots. */
#define RETRY_SECONDS 1

/* The back end has refused an entry since they were last all tried. */
static bool any_refused;
static struct event *retry_timer;

int entry_compare(const struct entry *a, const struct entry *b)
{
	return numcmp(a->label, b->label);
}

const char *action_name(enum mplsx_action action)
{
	switch (action) {
	case MPLSX_ACTION_FORWARD:
		return "forward";
	case MPLSX_ACTION_LOOKUP:
		return "lookup";
	case MPLSX_ACTION_CONTEXT:
		return "context";
	case MPLSX_ACTION_REPLICATE:
		return "replicate";
	}
	return "unknown";
}

struct entry *entry_find(struct space *space, mpls_label_t label)
{
	return space_entries_find(&space->entries, &(struct entry){ .label = label });
}

struct mplsx_key entry_key(const struct entry *entry)
{
	return (struct mplsx_key){ entry->space->id, entry->label };
}

struct mplsx_entry entry_encode(const struct entry *entry)
{
	struct mplsx_entry value = {
		.action = entry->action,
		.flags = entry->flags,
		.path_count = entry->path_count,
		.group = entry->group,
	};

	if (entry->target)
		value.context = entry->target->id;
	else
		value.egress = entry->egress;
	if (entry->path_count)
		value.path = path_encode(&entry->paths[0]);
	return value;
}

static void retry_refused(struct event *event)
{
	entries_install();
}

static void retry_when_room_is_made(void)
{
	if (any_refused && backend)
		event_add_timer(zrouter.master, retry_refused, NULL, RETRY_SECONDS, &retry_timer);
}

static void withdraw(struct entry *entry)
{
	struct mplsx_key key = entry_key(entry);

	if (backend && entry->installed)
		backend->write_entry(&key, NULL);
	group_retire(entry->group);
	entry->group = 0;
	entry->installed = false;
}

static void install(struct entry *entry)
{
	struct mplsx_key key = entry_key(entry);
	uint32_t old_group = entry->group;
	int result = 0;

	entry->group = 0;
	if (entry->path_count > 1 || entry->action == MPLSX_ACTION_REPLICATE)
		result = group_write(entry->paths, entry->path_count, &entry->group);
	if (!result) {
		struct mplsx_entry value = entry_encode(entry);

		result = backend->write_entry(&key, &value);
	}
	group_retire(old_group);
	if (!result) {
		entry->installed = true;
		entry->error = NULL;
		return;
	}

	/* What the back end still has of it would send packets the wrong way. */
	withdraw(entry);
	entry->error = result == -E2BIG ? "the forwarding table is full" : safe_strerror(-result);
	any_refused = true;
	if (old_group)
		retry_when_room_is_made();
}

static void release_contents(struct entry *contents)
{
	paths_free(contents->paths, contents->path_count);
	space_put(contents->target);
	multicast_users_change(-(contents->action == MPLSX_ACTION_REPLICATE));
}

static int path_order(const void *a, const void *b)
{
	return path_compare(a, b);
}

static int branch_order(const void *a, const void *b)
{
	return branch_compare(a, b);
}

static const char *build_paths(struct entry *contents, const struct entry_spec *spec)
{
	bool is_tree = contents->action == MPLSX_ACTION_REPLICATE;

	if (spec->hop_count == 0 || spec->hop_count > MPLSX_MAX_PATHS)
		return "an entry has 1 to 256 next hops or branches";
	contents->flags |= spec->flags;
	contents->path_count = spec->hop_count;
	contents->paths = paths_new(spec->hop_count);
	for (unsigned int i = 0; i < spec->hop_count; i++) {
		const struct hop_spec *hop = &spec->hops[i];
		const char *problem =
			!is_tree && (hop->kind != HOP_VIA || hop->upstream_label)
				? "only a branch has a LAN, a tunnel or an upstream label"
				: path_from_hop(&contents->paths[i], hop, contents->owner);

		if (problem)
			return problem;
	}
	/* A flow keeps its path in whatever order the next hops were given. */
	qsort(contents->paths, contents->path_count, sizeof(struct path),
	      is_tree ? branch_order : path_order);
	return NULL;
}

static const char *build_target(struct entry *contents, const struct entry_spec *spec)
{
	contents->target = space_get(spec->space);
	return contents->target ? NULL : "there are too many label spaces";
}

static const char *build_tree(struct entry *contents, const struct entry_spec *spec)
{
	multicast_users_change(1);
	if (!spec->space)
		return build_paths(contents, spec);
	contents->flags = MPLSX_ENTRY_BUD_CONTEXT;
	return build_target(contents, spec) ?: build_paths(contents, spec);
}

static const char *build_lookup(struct entry *contents, const struct entry_spec *spec)
{
	struct mplsx_adjacency_key key = adjacency_local_key(spec->vrf);

	if (spec->vrf && strlen(spec->vrf) >= sizeof(key.ifname))
		return "no VRF device has so long a name";
	contents->flags = key.ifname[0] ? MPLSX_ENTRY_VPN : 0;
	contents->path_count = 1;
	contents->paths = paths_new(1);
	contents->paths->adjacency = adjacency_get(&key);
	return contents->paths->adjacency ? NULL : "there are too many next hops";
}

static const char *build_contents(struct entry *contents, const struct entry_spec *spec)
{
	contents->action = spec->action;
	/* A tree that only ends here needs no copy. */
	if (spec->action == MPLSX_ACTION_REPLICATE && !spec->hop_count) {
		if (spec->space)
			contents->action = MPLSX_ACTION_CONTEXT;
		else if (spec->flags & MPLSX_ENTRY_BUD_LOOKUP)
			contents->action = MPLSX_ACTION_LOOKUP;
	}

	switch (contents->action) {
	case MPLSX_ACTION_FORWARD:
		return build_paths(contents, spec);
	case MPLSX_ACTION_LOOKUP:
		return build_lookup(contents, spec);
	case MPLSX_ACTION_CONTEXT:
		return build_target(contents, spec);
	case MPLSX_ACTION_REPLICATE:
		return build_tree(contents, spec);
	default:
		return "it has no action";
	}
}

static bool same_contents(const struct entry *a, const struct entry *b)
{
	if (a->action != b->action || a->flags != b->flags || a->target != b->target ||
	    a->path_count != b->path_count)
		return false;
	for (unsigned int i = 0; i < a->path_count; i++)
		if (path_compare(&a->paths[i], &b->paths[i]))
			return false;
	return true;
}

static void take_contents(struct entry *entry, const struct entry *contents)
{
	entry->action = contents->action;
	entry->flags = contents->flags;
	entry->target = contents->target;
	entry->path_count = contents->path_count;
	entry->paths = contents->paths;
}

static struct entry *entry_new(struct space *space, mpls_label_t label)
{
	struct entry *entry = XCALLOC(MTYPE_ENTRY, sizeof(*entry));

	entry->space = space_hold(space);
	entry->label = label;
	space_entries_add(&space->entries, entry);
	return entry;
}

const char *entry_set(struct space *space, mpls_label_t label, struct owner owner,
		      const struct entry_spec *spec)
{
	struct entry *entry = entry_find(space, label);
	struct entry contents = { .owner = owner }, old;
	const char *problem;

	if (entry && entry->owner.kind != OWNER_NONE && !owner_same(entry->owner, owner))
		return "the label is taken";
	problem = build_contents(&contents, spec);
	if (problem) {
		release_contents(&contents);
		return problem;
	}

	if (!entry)
		entry = entry_new(space, label);
	entry->owner = owner;
	entry->by_root = spec->by_root;
	entry->target_by_root = spec->target_by_root;
	old = *entry;
	take_contents(entry, &contents);
	if (backend && !(entry->installed && same_contents(entry, &old)))
		install(entry);
	/* Only now has the back end stopped using them. */
	release_contents(&old);
	return NULL;
}

void entry_set_egress(struct entry *entry, uint32_t egress)
{
	entry->egress = egress;
	if (backend && entry->installed)
		install(entry);
}

void entry_free(struct entry *entry)
{
	struct space *space = entry->space;
	bool held_something = entry->installed || !entry->error;

	withdraw(entry);
	space_entries_del(&space->entries, entry);
	release_contents(entry);
	XFREE(MTYPE_ENTRY, entry);
	space_put(space);

	if (held_something) {
		retry_when_room_is_made();
		hook_call(mplsx_entry_freed);
	}
}

void entry_unset(struct space *space, mpls_label_t label, struct owner owner)
{
	struct entry *entry = entry_find(space, label);

	if (entry && owner_same(entry->owner, owner))
		entry_free(entry);
}

static void free_owned(struct space *space, void *owner)
{
	struct entry *entry;

	/* The routes that use an imposition decide how long it lives. */
	if (space == &imposition_space)
		return;
	frr_each_safe (space_entries, &space->entries, entry)
		if (owner_same(entry->owner, *(struct owner *)owner))
			entry_free(entry);
}

void entries_free_owned(struct owner owner)
{
	spaces_walk(free_owned, &owner);
}

struct entry *entry_adopt(struct space *space, mpls_label_t label, const struct mplsx_entry *value,
			  struct path *paths)
{
	struct entry *entry = entry_new(space, label);

	entry->action = value->action;
	entry->flags = value->flags;
	entry->path_count = value->path_count;
	entry->paths = paths;
	entry->installed = true;
	entry->group = value->group;
	if (space == &imposition_space)
		entry->egress = value->egress;
	else if (value->context)
		entry->target = space_hold(space_find_id(value->context));
	if (value->group)
		group_adopt(value->group, value->path_count);
	multicast_users_change(value->action == MPLSX_ACTION_REPLICATE);
	return entry;
}

struct move {
	struct space *from, *to;
	bool everything;
};

static void retarget(struct space *space, void *arg)
{
	const struct move *move = arg;
	struct entry *entry;

	frr_each (space_entries, &space->entries, entry) {
		if (entry->target != move->from || !(move->everything || entry->target_by_root))
			continue;
		entry->target = space_hold(move->to);
		space_put(move->from);
		if (backend)
			install(entry);
	}
}

void entries_move(struct space *from, struct space *to, bool everything)
{
	struct entry *entry;

	space_hold(from);
	frr_each_safe (space_entries, &from->entries, entry) {
		struct entry *moved;

		if (!everything && !entry->by_root)
			continue;
		if (entry_find(to, entry->label)) {
			zlog_warn("Label %u of %s is lost: label space %s has it already",
				  entry->label, owner_name(entry->owner), to->name);
			continue;
		}
		moved = entry_new(to, entry->label);
		moved->owner = entry->owner;
		moved->by_root = entry->by_root;
		moved->target_by_root = entry->target_by_root;
		take_contents(moved, entry);
		take_contents(entry, &(struct entry){});
		if (backend)
			install(moved);
	}
	spaces_walk(retarget, &(struct move){ from, to, everything });
	frr_each_safe (space_entries, &from->entries, entry)
		if (everything || entry->by_root)
			entry_free(entry);
	space_put(from);
}

static void install_missing(struct space *space, void *unused)
{
	struct entry *entry;

	frr_each (space_entries, &space->entries, entry)
		if (!entry->installed)
			install(entry);
}

void entries_install(void)
{
	any_refused = false;
	spaces_walk(install_missing, NULL);
}

static void mark_uninstalled(struct space *space, void *unused)
{
	struct entry *entry;

	frr_each_safe (space_entries, &space->entries, entry) {
		entry->installed = false;
		entry->error = NULL;
		entry->group = 0;
		if (entry->owner.kind == OWNER_NONE || entry->owner.kind == OWNER_ZEBRA)
			entry_free(entry);
	}
}

void entries_uninstall(void)
{
	event_cancel(&retry_timer);
	groups_forget();
	spaces_walk(mark_uninstalled, NULL);
}

static void free_all(struct space *space, void *unused)
{
	while (space_entries_count(&space->entries))
		entry_free(space_entries_first(&space->entries));
}

void entries_finish(void)
{
	spaces_walk(free_all, NULL);
}
