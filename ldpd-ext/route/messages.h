/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parent tells lde about source routes. */
#ifndef MPLSX_LDP_ROUTE_MESSAGES_H
#define MPLSX_LDP_ROUTE_MESSAGES_H

#include "lib/if.h"

#include "ldpd-ext/messages.h"
#include "ldpd-ext/route/path.h"

#define ROUTE_NAME_SIZE 64

struct route_config {
	char name[ROUTE_NAME_SIZE];
	struct hop_path path, standby;
	bool unchecked;
};

struct steer_config {
	struct prefix prefix;
	char route[ROUTE_NAME_SIZE];
};

struct protect_config {
	bool node;
	struct ipaddr address;
	char interface[IFNAMSIZ];
	char route[ROUTE_NAME_SIZE];
};

/* Only as much of it is sent as its kind uses. */
struct route_message {
	enum message_kind kind;
	union {
		struct route_config route;
		struct steer_config steer;
		struct protect_config protect;
	};
};

#define ROUTE_MESSAGE_SIZE(member) MESSAGE_SIZE(struct route_message, member)

#endif
