// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/head/paths.h"

DEFINE_MTYPE_STATIC(RSVPD, PATH, "RSVP explicit path");

PREDECL_RBTREE_UNIQ(paths);

struct path {
	struct paths_item item;
	char name[LSP_NAME_SIZE];
	struct blob route;
};

static int path_compare(const struct path *a, const struct path *b)
{
	return strcmp(a->name, b->name);
}

DECLARE_RBTREE_UNIQ(paths, struct path, item, path_compare);

static struct paths_head paths = INIT_RBTREE_UNIQ(paths);

static struct path *find(const char *name)
{
	struct path wanted;

	strlcpy(wanted.name, name, sizeof(wanted.name));
	return paths_find(&paths, &wanted);
}

void explicit_path_set(const char *name, struct span route)
{
	struct path *path = find(name);

	if (!path) {
		path = XCALLOC(MTYPE_PATH, sizeof(*path));
		strlcpy(path->name, name, sizeof(path->name));
		paths_add(&paths, path);
	}
	blob_set(&path->route, route);
	if (route.size)
		return;
	paths_del(&paths, path);
	XFREE(MTYPE_PATH, path);
}

struct span explicit_path(const char *name)
{
	const struct path *path = find(name);

	return path ? path->route.span : (struct span){};
}

void explicit_paths_finish(void)
{
	struct path *path;

	frr_each_safe (paths, &paths, path)
		explicit_path_set(path->name, (struct span){});
}
