/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * rsvpd's two connections to zebra. One is ordinary. On the other we wait for
 * answers: from the label manager, and from the mplsctx module.
 */
#ifndef RSVP_ZAPI_H
#define RSVP_ZAPI_H

#include "lib/mpls.h"
#include "lib/prefix.h"
#include "lib/zclient.h"

/* Where packets go, and with which label; MPLS_LABEL_IMPLICIT_NULL for none. */
struct label_hop {
	ifindex_t ifindex;
	/* 0 to pop the label and look the packet up here. */
	in_addr_t gateway;
	mpls_label_t label;
};

struct zapi_handlers {
	/* Both connections are new, and zebra holds nothing of ours. */
	void (*connected)(void);
	void (*addresses_changed)(void);
	/* To an address that is tracked. */
	void (*route_changed)(struct vrf *vrf, struct prefix *match, struct zapi_route *answer);
	void (*opaque_message)(struct stream *message);
	bool (*is_in_our_subnet)(in_addr_t gateway);
};

extern struct zclient *zapi_client, *zapi_waiting_client;

void zapi_start(const struct zapi_handlers *zapi_handlers);
void zapi_finish(void);
/* zebra and we may disagree: drop both connections, and so tell it everything again. */
void zapi_reset(void);
in_addr_t zapi_router_id(void);

void zapi_set_lsp(mpls_label_t label, const struct label_hop *hop, bool replace);
void zapi_remove_lsp(mpls_label_t label);
/* Without hops, it is removed. */
void zapi_set_route(const struct prefix *prefix, const struct label_hop *hops, size_t count,
		    bool source_label_capable);

#endif
