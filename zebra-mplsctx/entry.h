/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The entries of the label spaces: what is wanted, whether or not a back end
 * runs, and whether the back end has it.
 */
#ifndef MPLSX_ENTRY_H
#define MPLSX_ENTRY_H

#include "lib/hook.h"

#include "zebra-mplsctx/path.h"
#include "zebra-mplsctx/space.h"

struct entry_spec {
	enum mplsx_action action;
	/* MPLSX_ACTION_FORWARD, and the branches of MPLSX_ACTION_REPLICATE. */
	const struct hop_spec *hops;
	unsigned int hop_count;
	/* MPLSX_ENTRY_VPN and MPLSX_ENTRY_EGRESS; for a tree, MPLSX_ENTRY_BUD_LOOKUP. */
	uint8_t flags;
	/* MPLSX_ACTION_LOOKUP; NULL for the default VRF. */
	const char *vrf;
	/* MPLSX_ACTION_CONTEXT, or where a tree's bud looks up the next label. */
	const char *space;
	/* Its own space, or the one that it selects, was named by its root. */
	bool by_root, target_by_root;
};

struct entry {
	struct space_entries_item item;
	struct space *space;
	mpls_label_t label;
	struct owner owner;
	uint8_t action;
	uint8_t flags;
	bool installed;
	/* Why the running back end does not have it. */
	const char *error;
	struct space *target;
	/* Where the back end keeps its paths, if it has several. */
	uint32_t group;
	/* As in struct mplsx_entry. */
	uint32_t egress;
	uint16_t path_count;
	struct path *paths;
	/* As in struct entry_spec. */
	bool by_root, target_by_root;
};

int entry_compare(const struct entry *a, const struct entry *b);
DECLARE_RBTREE_UNIQ(space_entries, struct entry, item, entry_compare);

struct entry *entry_find(struct space *space, mpls_label_t label);

/*
 * Create or replace an entry. Returns NULL, or why nothing was changed: the
 * label is another owner's, or the request is beyond a limit. An entry that
 * only the back end refused exists, with its error set.
 */
const char *entry_set(struct space *space, mpls_label_t label, struct owner owner,
		      const struct entry_spec *spec);
void entry_set_egress(struct entry *entry, uint32_t egress);
/* Does nothing if the label is another owner's. */
void entry_unset(struct space *space, mpls_label_t label, struct owner owner);
void entry_free(struct entry *entry);
/* Free the entries of an owner in every space. */
void entries_free_owned(struct owner owner);

/* Move entries and what selects them: everything, or what named the space by its root. */
void entries_move(struct space *from, struct space *to, bool everything);

const char *action_name(enum mplsx_action action);

/* Build an entry without telling the back end. It takes over the references in paths. */
struct entry *entry_adopt(struct space *space, mpls_label_t label, const struct mplsx_entry *value,
			  struct path *paths);
/* What the back end should hold for it. */
struct mplsx_entry entry_encode(const struct entry *entry);
struct mplsx_key entry_key(const struct entry *entry);

/* Write what the back end lacks. */
void entries_install(void);
/* The back end has closed: keep only what is wanted without one. */
void entries_uninstall(void);
void entries_finish(void);

/* A label and a slot in the back end have come free. */
DECLARE_HOOK(mplsx_entry_freed, (), ());

#endif
