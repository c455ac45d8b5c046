// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/northbound.h"
#include "ldpd/ldpd.h"

#include "ldpd-ext/route/messages.h"
#include "ldpd-ext/route/nb.h"
#include "ldpd-ext/xpaths.h"

static int send_route(const struct lyd_node *entry, void *unused)
{
	struct route_message message = { .kind = MESSAGE_ROUTE };
	struct route_config *route = &message.route;

	strlcpy(route->name, yang_dnode_get_string(entry, "name"), sizeof(route->name));
	if (yang_dnode_exists(entry, "path"))
		path_parse(yang_dnode_get_string(entry, "path"), &route->path);
	if (yang_dnode_exists(entry, "standby"))
		path_parse(yang_dnode_get_string(entry, "standby"), &route->standby);
	route->unchecked = yang_dnode_exists(entry, "unchecked");
	main_imsg_compose_lde(IMSG_MODULE, 0, &message, ROUTE_MESSAGE_SIZE(route));
	return YANG_ITER_CONTINUE;
}

static int send_steer(const struct lyd_node *entry, void *unused)
{
	struct route_message message = { .kind = MESSAGE_STEER };
	struct steer_config *steer = &message.steer;

	yang_dnode_get_prefix(&steer->prefix, entry, "prefix");
	strlcpy(steer->route, yang_dnode_get_string(entry, "route"), sizeof(steer->route));
	main_imsg_compose_lde(IMSG_MODULE, 0, &message, ROUTE_MESSAGE_SIZE(steer));
	return YANG_ITER_CONTINUE;
}

static int send_protect(const struct lyd_node *entry, void *unused)
{
	struct route_message message = { .kind = MESSAGE_PROTECT };
	struct protect_config *protect = &message.protect;

	protect->node = strmatch(yang_dnode_get_string(entry, "type"), "node");
	yang_dnode_get_ip(&protect->address, entry, "address");
	strlcpy(protect->interface, yang_dnode_get_string(entry, "interface"),
		sizeof(protect->interface));
	strlcpy(protect->route, yang_dnode_get_string(entry, "route"), sizeof(protect->route));
	main_imsg_compose_lde(IMSG_MODULE, 0, &message, ROUTE_MESSAGE_SIZE(protect));
	return YANG_ITER_CONTINUE;
}

void routes_send_settings(void)
{
	const struct lyd_node *all = running_config->dnode;

	if (!all)
		return;
	yang_dnode_iterate(send_route, NULL, all, ROUTES_XPATH "/route");
	yang_dnode_iterate(send_steer, NULL, all, ROUTES_XPATH "/steer");
	yang_dnode_iterate(send_protect, NULL, all, ROUTES_XPATH "/protect");
}
