// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"

#include "zebra-mplsctx/owner.h"

bool owner_same(struct owner a, struct owner b)
{
	return a.kind == b.kind && (a.kind != OWNER_CLIENT || a.id == b.id);
}

const char *owner_name(struct owner owner)
{
	if (owner.kind == OWNER_NONE)
		return "none";
	return owner.kind == OWNER_CONFIG ? "config" : zebra_route_string(owner.protocol);
}

bool owner_may_replace(struct owner wanting, struct owner holding)
{
	return wanting.kind == OWNER_CONFIG || holding.kind == OWNER_NONE ||
	       owner_same(wanting, holding);
}
