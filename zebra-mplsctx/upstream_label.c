// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/typerb.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/upstream_label.h"

DEFINE_MTYPE_STATIC(MPLSX, UPSTREAM_LABEL, "MPLS upstream-assigned label");

#define LABEL_COUNT (MPLS_LABEL_MAX - MPLS_LABEL_UNRESERVED_MIN + 1)

PREDECL_RBTREE_UNIQ(assignments);

struct assignment {
	struct assignments_item item;
	mpls_label_t label;
	struct owner owner;
	uint32_t uses;
	bool allocated;
};

static int assignment_compare(const struct assignment *a, const struct assignment *b)
{
	return numcmp(a->label, b->label);
}

DECLARE_RBTREE_UNIQ(assignments, struct assignment, item, assignment_compare);

static struct assignments_head assignments = INIT_RBTREE_UNIQ(assignments);
static mpls_label_t last_given = MPLS_LABEL_UNRESERVED_MIN;

static struct assignment *find(mpls_label_t label)
{
	return assignments_find(&assignments, &(struct assignment){ .label = label });
}

/* NULL if it is another owner's. */
static struct assignment *take(mpls_label_t label, struct owner owner)
{
	struct assignment *assignment = find(label);

	if (!assignment) {
		assignment = XCALLOC(MTYPE_UPSTREAM_LABEL, sizeof(*assignment));
		assignment->label = label;
		assignments_add(&assignments, assignment);
	}
	if (assignment->owner.kind == OWNER_NONE)
		assignment->owner = owner;
	return owner_same(assignment->owner, owner) ? assignment : NULL;
}

static void free_if_idle(struct assignment *assignment)
{
	if (assignment->uses || assignment->allocated)
		return;
	assignments_del(&assignments, assignment);
	XFREE(MTYPE_UPSTREAM_LABEL, assignment);
}

const char *upstream_label_allocate(mpls_label_t *label, struct owner owner)
{
	struct assignment *assignment;

	if (!*label) {
		if (assignments_count(&assignments) == LABEL_COUNT)
			return "no upstream label is left";
		/* Downwards, away from those that people type; and no label soon again. */
		do
			last_given = last_given == MPLS_LABEL_UNRESERVED_MIN ? MPLS_LABEL_MAX
									     : last_given - 1;
		while (find(last_given));
		*label = last_given;
	}
	if (!IS_MPLS_UNRESERVED_LABEL(*label))
		return "the label is reserved or out of range";
	assignment = take(*label, owner);
	if (!assignment)
		return "the upstream label is taken";
	assignment->allocated = true;
	return NULL;
}

const char *upstream_label_use(mpls_label_t label, struct owner owner)
{
	struct assignment *assignment = find(label);

	if (owner.kind == OWNER_CLIENT && !(assignment && assignment->allocated))
		return "its upstream label was not allocated";
	assignment = take(label, owner);
	if (!assignment)
		return "its upstream label is taken";
	assignment->uses++;
	return NULL;
}

void upstream_label_unuse(mpls_label_t label)
{
	struct assignment *assignment = find(label);

	assignment->uses--;
	free_if_idle(assignment);
}

void upstream_label_release(mpls_label_t label, struct owner owner)
{
	struct assignment *assignment = find(label);

	if (assignment && owner_same(assignment->owner, owner)) {
		assignment->allocated = false;
		free_if_idle(assignment);
	}
}

void upstream_labels_release_owned(struct owner owner)
{
	struct assignment *assignment;

	frr_each_safe (assignments, &assignments, assignment)
		upstream_label_release(assignment->label, owner);
}

void upstream_labels_walk(void (*visit)(mpls_label_t label, struct owner owner, void *arg),
			  void *arg)
{
	const struct assignment *assignment;

	frr_each (assignments_const, &assignments, assignment)
		visit(assignment->label, assignment->owner, arg);
}
