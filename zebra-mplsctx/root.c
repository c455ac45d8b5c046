// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"
#include "lib/printfrr.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/root.h"

DEFINE_MTYPE_STATIC(MPLSX, ROOT, "MPLS label space root");
DEFINE_HOOK(mplsx_roots_changed, (), ());

#define ROOT_PREFIX "root:"

PREDECL_RBTREE_NONUNIQ(roots);

/* Within a transaction, two spaces can have one root for a moment. */
struct root {
	struct roots_item item;
	struct ipaddr address;
	struct space *space;
};

static int root_compare(const struct root *a, const struct root *b)
{
	return ipaddr_cmp(&a->address, &b->address);
}

DECLARE_RBTREE_NONUNIQ(roots, struct root, item, root_compare);

static struct roots_head roots = INIT_RBTREE_NONUNIQ(roots);

/* That of this space, or with NULL of any. */
static struct root *root_find(const struct ipaddr *address, const struct space *space)
{
	struct root wanted = { .address = *address };

	for (struct root *root = roots_find_gteq(&roots, &wanted);
	     root && !root_compare(root, &wanted); root = roots_next(&roots, root))
		if (!space || root->space == space)
			return root;
	return NULL;
}

static void name_for(char name[MPLSX_NAME_SIZE], const struct ipaddr *root)
{
	snprintfrr(name, MPLSX_NAME_SIZE, ROOT_PREFIX "%pIA", root);
}

bool root_name_parse(const char *name, struct ipaddr *root)
{
	return strncmp(name, ROOT_PREFIX, strlen(ROOT_PREFIX)) == 0 &&
	       str2ipaddr(name + strlen(ROOT_PREFIX), root) == 0;
}

struct space *root_space(const struct ipaddr *address)
{
	const struct root *root = root_find(address, NULL);
	char name[MPLSX_NAME_SIZE];
	struct space *space;

	if (root)
		return space_hold(root->space);
	name_for(name, address);
	space = space_get(name);
	if (space)
		space->root = *address;
	return space;
}

struct space *root_space_by_name(const char *name)
{
	struct ipaddr root;

	return root_name_parse(name, &root) ? root_space(&root) : space_get(name);
}

static void remove_root(struct space *space)
{
	struct root *root = root_find(&space->root, space);
	struct space *heir;

	if (!root)
		return;
	roots_del(&roots, root);
	heir = root_space(&root->address);
	if (heir)
		entries_move(space, heir, false);
	space_put(heir);
	XFREE(MTYPE_ROOT, root);
	space->root = (struct ipaddr){ .ipa_type = IPADDR_NONE };
	space_put(space);
}

static void add_root(struct space *space, const struct ipaddr *address)
{
	struct root *root = XCALLOC(MTYPE_ROOT, sizeof(*root));
	char name[MPLSX_NAME_SIZE];
	struct space *made;

	root->address = space->root = *address;
	root->space = space_hold(space);
	roots_add(&roots, root);

	name_for(name, address);
	made = space_find(name);
	if (made)
		entries_move(made, space, true);
}

void space_set_root(const char *name, const struct ipaddr *root)
{
	struct space *space = space_get(name);

	if (!space) {
		zlog_warn("Label space %s gets no root: there are too many label spaces", name);
		return;
	}
	remove_root(space);
	if (root)
		add_root(space, root);
	space_put(space);
	hook_call(mplsx_roots_changed);
}
