// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/hash.h"
#include "lib/jhash.h"
#include "lib/yang.h"

#include "zebra-mplsctx/cli/rules.h"

const struct lyd_node *rules_config(const struct lyd_node *tree)
{
	return model_find(tree, MPLSX_XPATH);
}

const struct lyd_node *rules_space(const struct lyd_node *config, const char *name)
{
	return model_find(config, "label-space[name='%s']", name);
}

const struct lyd_node *rules_entry(const struct lyd_node *config, const char *space,
				   mpls_label_t label)
{
	return model_find(space ? rules_space(config, space) : tree_child(config, "platform-space"),
			  "entry[label='%u']", label);
}

const struct lyd_node *rules_next_hop(const struct lyd_node *entry, const char *address,
				      const char *interface)
{
	tree_each (entry, "next-hop", hop)
		if (strmatch(tree_key(hop, "address"), address) &&
		    strmatch(tree_key(hop, "interface"), interface))
			return hop;
	return NULL;
}

/* For scans of whole lists: a space's root, or an entry's action, comes right after its key. */
static const char *first_value(const struct lyd_node *member, const char *name)
{
	const struct lyd_node *first = lyd_child(member)->next;

	return first && strmatch(first->schema->name, name) ? lyd_get_value(first) : NULL;
}

const char *rules_root_holder(const struct lyd_node *config, const char *root)
{
	tree_each (config, "label-space", space) {
		const char *other = first_value(space, "root");

		if (other && strmatch(other, root))
			return tree_key(space, "name");
	}
	return NULL;
}

static unsigned int name_hash(const void *name)
{
	return string_hash_make(name);
}

static bool name_same(const void *a, const void *b)
{
	return strmatch(a, b);
}

bool rules_space_reaches(const struct lyd_node *config, const char *from, const char *to)
{
	struct hash *seen = hash_create_size(8, name_hash, name_same, NULL);
	const char **pending = NULL;
	bool reached = false;

	darr_push(pending, from);
	while (!reached && darr_len(pending)) {
		const char *name = darr_pop(pending);

		reached = strmatch(name, to);
		if (reached || hash_lookup(seen, (void *)name))
			continue;
		hash_get(seen, (void *)name, hash_alloc_intern);

		tree_each (rules_space(config, name), "entry", entry) {
			const char *target =
				first_value(entry, "context") ?: first_value(entry, "space-branch");

			if (target)
				darr_push(pending, target);
		}
	}
	darr_free(pending);
	hash_clean_and_free(&seen, NULL);
	return reached;
}

const struct lyd_node *rules_prune(const struct lyd_node *line)
{
	while (lyd_parent(line)->schema->nodetype == LYS_LIST &&
	       lyd_child_no_keys(lyd_parent(line)) == line && !line->next)
		line = lyd_parent(line);
	return line;
}
