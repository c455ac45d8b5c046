// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/network.h"
#include "lib/vrf.h"

#include "frr-plugins/codepoints.h"
#include "rsvp-ext/daemon.h"
#include "rsvp-ext/system/zapi.h"

struct zclient *zapi_client, *zapi_waiting_client;

static const struct zapi_handlers *user;
static in_addr_t zebra_router_id;

in_addr_t zapi_router_id(void)
{
	return zebra_router_id;
}

static void set_next_hop(struct zapi_nexthop *next_hop, const struct label_hop *hop)
{
	*next_hop = (struct zapi_nexthop){
		.type = hop->gateway ? NEXTHOP_TYPE_IPV4_IFINDEX : NEXTHOP_TYPE_IFINDEX,
		.vrf_id = VRF_DEFAULT,
		.ifindex = hop->ifindex,
		.gate.ipv4.s_addr = hop->gateway,
		.flags = ZAPI_NEXTHOP_FLAG_LABEL,
		.label_type = ZEBRA_LSP_RSVP,
		.label_num = 1,
		.labels = { hop->label },
	};
}

static void send_lsp(int command, mpls_label_t label, const struct label_hop *hop)
{
	/* Too big to clear for each LSP. */
	static struct zapi_labels lsp = { .type = ZEBRA_LSP_RSVP };

	lsp.local_label = label;
	lsp.nexthop_num = hop != NULL;
	if (hop)
		set_next_hop(lsp.nexthops, hop);
	zebra_send_mpls_labels(zapi_client, command, &lsp);
}

void zapi_set_lsp(mpls_label_t label, const struct label_hop *hop, bool replace)
{
	send_lsp(replace ? ZEBRA_MPLS_LABELS_REPLACE : ZEBRA_MPLS_LABELS_ADD, label, hop);
}

void zapi_remove_lsp(mpls_label_t label)
{
	send_lsp(ZEBRA_MPLS_LABELS_DELETE, label, NULL);
}

void zapi_set_route(const struct prefix *prefix, const struct label_hop *hops, size_t count,
		    bool source_label_capable)
{
	static struct zapi_route route = { .type = ZEBRA_ROUTE_RSVP,
					   .vrf_id = VRF_DEFAULT,
					   .safi = SAFI_UNICAST };

	route.prefix = *prefix;
	route.message = count ? ZAPI_MESSAGE_NEXTHOP : 0;
	/* An override leaves the IGP's route selected, and LDP's LSP for the prefix on it. */
	route.flags = ZEBRA_FLAG_FIB_OVERRIDE;
	if (source_label_capable)
		route.flags |= MPLSX_ROUTE_FLAG_SOURCE_LABEL;
	route.nexthop_num = MIN(count, array_size(route.nexthops));
	for (size_t i = 0; i < route.nexthop_num; i++) {
		set_next_hop(&route.nexthops[i], &hops[i]);
		/* The neighbour of an unnumbered link is in no subnet of ours. */
		if (!user->is_in_our_subnet(hops[i].gateway))
			SET_FLAG(route.nexthops[i].flags, ZAPI_NEXTHOP_FLAG_ONLINK);
	}
	zclient_route_send(count ? ZEBRA_ROUTE_ADD : ZEBRA_ROUTE_DELETE, zapi_client, &route);
}

static int read_router_id(ZAPI_CALLBACK_ARGS)
{
	struct prefix id;

	if (zebra_router_id_update_read(zclient->ibuf, &id) || id.family != AF_INET ||
	    vrf_id != VRF_DEFAULT)
		return 0;
	/* A zebra that has just started may not know it yet. */
	if (id.u.prefix4.s_addr)
		zebra_router_id = id.u.prefix4.s_addr;
	review_everything();
	return 0;
}

static int read_address(ZAPI_CALLBACK_ARGS)
{
	struct connected *connected = zebra_interface_address_read(cmd, zclient->ibuf, vrf_id);

	if (connected && cmd == ZEBRA_INTERFACE_ADDRESS_DELETE)
		connected_free(&connected);
	user->addresses_changed();
	return 0;
}

static int read_opaque(ZAPI_CALLBACK_ARGS)
{
	user->opaque_message(zclient->ibuf);
	return 0;
}

/* libfrr then claims the label chunks that we hold again. */
static bool connect_waiting_client(void)
{
	struct zclient *client = zapi_waiting_client;

	if (client->sock >= 0)
		return true;
	if (zclient_socket_connect(client) >= 0 && set_nonblocking(client->sock) >= 0 &&
	    zclient_send_hello(client) != ZCLIENT_SEND_FAILURE &&
	    lm_label_manager_connect(client, 0) == 0)
		return true;
	zclient_stop(client);
	return false;
}

static void connected(struct zclient *client)
{
	if (!connect_waiting_client()) {
		zlog_err("Cannot reach zebra's label manager");
		zapi_reset();
		return;
	}
	zclient_send_reg_requests(client, VRF_DEFAULT);
	user->connected();
}

void zapi_reset(void)
{
	if (zapi_waiting_client->sock >= 0)
		zclient_stop(zapi_waiting_client);
	if (zapi_client->sock >= 0)
		shutdown(zapi_client->sock, SHUT_RDWR);
}

void zapi_start(const struct zapi_handlers *zapi_handlers)
{
	static zclient_handler *const handlers[] = {
		[ZEBRA_ROUTER_ID_UPDATE] = read_router_id,
		[ZEBRA_INTERFACE_ADDRESS_ADD] = read_address,
		[ZEBRA_INTERFACE_ADDRESS_DELETE] = read_address,
		[ZEBRA_OPAQUE_MESSAGE] = read_opaque,
	};

	user = zapi_handlers;
	zapi_waiting_client = zclient_new(loop, &zclient_options_sync, NULL, 0);
	zapi_waiting_client->sock = -1;
	zapi_waiting_client->redist_default = ZEBRA_ROUTE_RSVP;
	zapi_waiting_client->session_id = 1;
	zapi_waiting_client->privs = &privileges;

	zapi_client = zclient_new(loop, &zclient_options_default, handlers, array_size(handlers));
	zapi_client->zebra_connected = connected;
	zapi_client->nexthop_update = user->route_changed;
	zclient_init(zapi_client, ZEBRA_ROUTE_RSVP, 0, &privileges);
}

void zapi_finish(void)
{
	zclient_stop(zapi_client);
	zclient_free(zapi_client);
	zclient_stop(zapi_waiting_client);
	zclient_free(zapi_waiting_client);
}
