// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd-ext/domain/claims.h"
#include "ldpd-ext/domain/review.h"
#include "ldpd-ext/route/bypass.h"
#include "ldpd-ext/route/engine.h"
#include "ldpd-ext/route/routes.h"
#include "ldpd-ext/route/withdraw_hold.h"

void route_engine_receive(const struct imsg *imsg)
{
	struct route_message message = {};

	memcpy(&message, imsg->data, MIN(imsg->hdr.len - IMSG_HEADER_SIZE, sizeof(message)));
	switch (message.kind) {
	case MESSAGE_ROUTE:
		route_configure(&message.route);
		break;
	case MESSAGE_STEER:
		steer_configure(&message.steer);
		break;
	case MESSAGE_PROTECT:
		bypass_configure(&message.protect, route_declare(message.protect.route));
		break;
	case MESSAGE_DOMAIN_END:
		routes_end_configuration();
		bypasses_end_configuration();
		break;
	case MESSAGE_ZEBRA_IS_NEW:
		routes_replay();
		break;
	default:
		break;
	}
}

static int review(void)
{
	routes_review();
	bypasses_review();
	return 0;
}

static int is_protected(const struct ipaddr *next_hop)
{
	return bypass_protects(next_hop);
}

void route_engine_start(void)
{
	hook_register(domain_reviewed, review);
	hook_register(domain_next_hop_is_protected, is_protected);
	withdraw_holds_start();
}
