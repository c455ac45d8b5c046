// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "bgp-slc/rules.h"

enum slc_verdict slc_judge(const struct slc_settings *settings, const struct slc_value *value,
			   const struct slc_received *path)
{
	if (!path->labelled)
		return SLC_UNLABELLED;
	if (path->external && !settings->ebgp)
		return SLC_EXTERNAL;
	if (IS_IPADDR_NONE(&value->next_hop)) {
		if (!settings->trust_empty)
			return SLC_EMPTY;
		return path->next_hop_rewritten ? SLC_OTHER_NEXT_HOP : SLC_CAPABLE;
	}
	if (ipaddr_is_zero(&value->next_hop) ||
	    !slc_same_address(&value->next_hop, &path->next_hop))
		return SLC_OTHER_NEXT_HOP;
	return SLC_CAPABLE;
}

/* In a full list ours replaces the last, so that the egress and the sender stay. */
static void add_binding(struct slc_value *value, const struct slc_binding *binding)
{
	if (!binding->label)
		return;
	if (value->binding_count < SLC_MAX_BINDINGS)
		value->binding_count++;
	value->bindings[value->binding_count - 1] = *binding;
}

static bool decide_for_self(const struct slc_announcement *route, struct slc_value *value)
{
	switch (route->label) {
	case SLC_LABEL_POPPED:
		/* A1 and A2; C1 and C2. */
		if (!route->processes)
			return false;
		*value = (struct slc_value){};
		break;
	case SLC_LABEL_SWAPPED:
		/* B2: the pair travels on to whichever egress the flow is hashed to. */
		if (!route->received || !route->all_paths_capable)
			return false;
		*value = *route->received;
		break;
	case SLC_LABEL_FOREIGN:
		return false;
	}
	value->next_hop = (struct ipaddr){ .ipa_type = IPADDR_V6 };
	add_binding(value, &route->own);
	return true;
}

bool slc_decide(const struct slc_settings *settings, const struct slc_announcement *route,
		struct slc_value *value)
{
	if (route->external && !settings->ebgp)
		return false;
	if (route->next_hop == SLC_NEXT_HOP_SELF)
		return decide_for_self(route, value);
	if (route->next_hop != SLC_NEXT_HOP_UNCHANGED || !route->received)
		return false;
	/* From eBGP to iBGP, bgpd keeps the next hop and yet announces a label of its own. */
	if (route->label == SLC_LABEL_SWAPPED && !route->all_paths_capable)
		return false;
	/* B1. */
	*value = *route->received;
	return true;
}
