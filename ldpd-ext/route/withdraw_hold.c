// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd-ext/domain/fecs.h"
#include "ldpd-ext/memory_group.h"
#include "ldpd-ext/route/bypass.h"
#include "ldpd-ext/route/withdraw_hold.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, HOLD, "LDP withdraw held for a bypass");

PREDECL_RBTREE_UNIQ(holds);

struct hold {
	struct holds_item item;
	struct fec_node *fec;
	struct event *timer;
};

static int hold_compare(const struct hold *a, const struct hold *b)
{
	return numcmp((uintptr_t)a->fec, (uintptr_t)b->fec);
}

DECLARE_RBTREE_UNIQ(holds, struct hold, item, hold_compare);

static struct holds_head holds = INIT_RBTREE_UNIQ(holds);

static int forget(struct fec_node *fec)
{
	struct hold *hold = holds_find(&holds, &(struct hold){ .fec = fec });

	if (hold) {
		event_cancel(&hold->timer);
		holds_del(&holds, hold);
		XFREE(MTYPE_HOLD, hold);
	}
	return 0;
}

static bool has_a_way(const struct fec_node *fec)
{
	const struct fec_nh *hop;

	LIST_FOREACH(hop, &fec->nexthops, entry)
	if (!CHECK_FLAG(ldeconf->flags, F_LDPD_ORDERED_CONTROL) || hop->remote_label != NO_LABEL ||
	    CHECK_FLAG(hop->flags, F_FEC_NH_CONNECTED | F_FEC_NH_NO_LDP))
		return true;
	return false;
}

static void hold_over(struct event *event)
{
	struct fec_node *fec = EVENT_ARG(event);
	struct lde_nbr *peer;

	forget(fec);
	if (has_a_way(fec))
		return;
	RB_FOREACH (peer, nbr_tree, &lde_nbrs)
		if (fec_find(&peer->sent_map, &fec->fec))
			lde_send_labelwithdraw(peer, fec, NULL, NULL);
}

static int nexthop_losing(struct fec_node *fec, struct fec_nh *hop)
{
	struct ipaddr address = { .ipa_type = hop->af == AF_INET ? IPADDR_V4 : IPADDR_V6 };
	struct hold *hold;

	memcpy(&address.ip, &hop->nexthop,
	       hop->af == AF_INET ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN);
	if (fec->fec.type == FEC_TYPE_PWID || !bypass_protects(&address))
		return 0;

	forget(fec);
	hold = XCALLOC(MTYPE_HOLD, sizeof(*hold));
	hold->fec = fec;
	holds_add(&holds, hold);
	event_add_timer(master, hold_over, fec, GRACE_SECONDS, &hold->timer);
	return 1;
}

void withdraw_holds_start(void)
{
	hook_register(lde_nexthop_losing, nexthop_losing);
	hook_register(lde_fec_deleting, forget);
}
