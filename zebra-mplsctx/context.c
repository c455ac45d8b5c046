// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"

DEFINE_MGROUP(MPLSX, "frr-mplsx");
DEFINE_HOOK(mplsx_links_changed, (), ());
DEFINE_HOOK(mplsx_status_changed, (), ());

const struct backend *backend;
bool backend_carries;
struct mplsx_settings settings_in_force;

static long multicast_users;

void links_changed(void)
{
	hook_call(mplsx_links_changed);
}

void status_changed(void)
{
	hook_call(mplsx_status_changed);
}

bool multicast_is_used(void)
{
	return multicast_users > 0;
}

void multicast_users_change(int difference)
{
	bool was_used = multicast_is_used();

	multicast_users += difference;
	if (multicast_is_used() != was_used)
		links_changed();
}
