// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/bypass_hold.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"

DEFINE_MTYPE_STATIC(MPLSX, HOLD, "MPLS entry held on a bypass");

#define HOLD_SECONDS 10

PREDECL_RBTREE_UNIQ(holds);

struct hold {
	struct holds_item item;
	mpls_label_t label;
	time_t until;
};

static int hold_compare(const struct hold *a, const struct hold *b)
{
	return numcmp(a->label, b->label);
}

DECLARE_RBTREE_UNIQ(holds, struct hold, item, hold_compare);

static struct holds_head holds = INIT_RBTREE_UNIQ(holds);
static struct event *sweep_timer;

static void sweep(struct event *event)
{
	time_t now = monotime(NULL);
	struct hold *hold;

	frr_each_safe (holds, &holds, hold) {
		if (now <= hold->until)
			continue;
		entry_unset(&platform_space, hold->label, OWNED_BY_NOBODY);
		holds_del(&holds, hold);
		XFREE(MTYPE_HOLD, hold);
	}
	if (holds_count(&holds))
		event_add_timer(zrouter.master, sweep, NULL, 1, &sweep_timer);
}

static bool is_bypassed(const struct entry *entry)
{
	for (unsigned int i = 0; i < entry->path_count; i++) {
		const struct mplsx_adjacency *adjacency = &entry->paths[i].adjacency->value;

		if (adjacency->state != MPLSX_ADJACENCY_UP &&
		    (adjacency->link_bypass || adjacency->node_bypass))
			return true;
	}
	return false;
}

bool bypass_hold(mpls_label_t label)
{
	struct entry *entry = entry_find(&platform_space, label);
	struct hold *hold;

	if (!entry || entry->owner.kind != OWNER_ZEBRA ||
	    entry->owner.protocol != ZEBRA_ROUTE_LDP || !is_bypassed(entry))
		return false;
	entry->owner = OWNED_BY_NOBODY;

	hold = holds_find(&holds, &(struct hold){ .label = label });
	if (!hold) {
		hold = XCALLOC(MTYPE_HOLD, sizeof(*hold));
		hold->label = label;
		holds_add(&holds, hold);
	}
	hold->until = monotime(NULL) + HOLD_SECONDS;
	event_add_timer(zrouter.master, sweep, NULL, 1, &sweep_timer);
	return true;
}

void bypass_holds_finish(void)
{
	struct hold *hold;

	event_cancel(&sweep_timer);
	while ((hold = holds_pop(&holds)))
		XFREE(MTYPE_HOLD, hold);
}
