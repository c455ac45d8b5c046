// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/neighbour.h>
#include <linux/rtnetlink.h>

#include "lib/frrevent.h"
#include "lib/privs.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_router.h"

#include "dataplane/netlink.h"
#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/neighbor.h"

#define STATES_WITH_ADDRESS                                                                        \
	(NUD_PERMANENT | NUD_NOARP | NUD_REACHABLE | NUD_PROBE | NUD_STALE | NUD_DELAY)

static struct mnl_socket *listener;
static struct event *reader;
static void (*tell)(const struct ipaddr *address);

struct neighbor {
	uint16_t state;
	bool known;
	uint8_t mac[MPLSX_MAC_SIZE];
};

static int note_change(const struct nlmsghdr *message, void *unused)
{
	const struct ndmsg *entry = mnl_nlmsg_get_payload(message);
	const struct nlattr *destination = nl_find(message, sizeof(*entry), NDA_DST);
	struct ipaddr address = { .ipa_type =
					  entry->ndm_family == AF_INET ? IPADDR_V4 : IPADDR_V6 };

	if ((entry->ndm_family == AF_INET || entry->ndm_family == AF_INET6) && destination &&
	    mnl_attr_get_payload_len(destination) == address_size(&address)) {
		memcpy(&address.ip, mnl_attr_get_payload(destination), address_size(&address));
		tell(&address);
	}
	return MNL_CB_OK;
}

static void read_changes(struct event *event)
{
	event_add_read(zrouter.master, read_changes, NULL, mnl_socket_get_fd(listener), &reader);
	if (!nl_receive(listener, note_change, NULL))
		tell(NULL);
}

int neighbors_watch(void (*changed)(const struct ipaddr *address))
{
	int error = 0;

	tell = changed;
	frr_with_privs (&zserv_privs) {
		listener = nl_listen(NETLINK_ROUTE, RTNLGRP_NEIGH);
		error = errno;
	}
	if (!listener)
		return -error;
	event_add_read(zrouter.master, read_changes, NULL, mnl_socket_get_fd(listener), &reader);
	return 0;
}

void neighbors_unwatch(void)
{
	event_cancel(&reader);
	if (listener)
		mnl_socket_close(listener);
	listener = NULL;
}

static struct ndmsg *start_request(struct nl_request *request, uint16_t type, uint16_t flags,
				   ifindex_t ifindex, const struct ipaddr *address)
{
	struct ndmsg *entry = nl_request_start(request, type, flags, sizeof(*entry));

	entry->ndm_family = ipaddr_family(address);
	entry->ndm_ifindex = ifindex;
	mnl_attr_put(&request->header, NDA_DST, address_size(address), &address->ip);
	return entry;
}

bool neighbor_address(const struct nlmsghdr *message, uint8_t mac[MPLSX_MAC_SIZE])
{
	const struct ndmsg *entry = mnl_nlmsg_get_payload(message);
	const struct nlattr *address = nl_find(message, sizeof(*entry), NDA_LLADDR);

	if (!(entry->ndm_state & STATES_WITH_ADDRESS) || !address ||
	    mnl_attr_get_payload_len(address) != MPLSX_MAC_SIZE)
		return false;
	memcpy(mac, mnl_attr_get_payload(address), MPLSX_MAC_SIZE);
	return true;
}

static int note_neighbor(const struct nlmsghdr *message, void *arg)
{
	struct neighbor *neighbor = arg;

	neighbor->state = ((const struct ndmsg *)mnl_nlmsg_get_payload(message))->ndm_state;
	neighbor->known = neighbor_address(message, neighbor->mac);
	return MNL_CB_OK;
}

bool neighbor_resolve(ifindex_t ifindex, const struct ipaddr *address, bool solicit,
		      uint8_t mac[MPLSX_MAC_SIZE])
{
	struct neighbor neighbor = {};
	struct nl_request request;

	start_request(&request, RTM_GETNEIGH, 0, ifindex, address);
	nl_request_send(NETLINK_ROUTE, &request, note_neighbor, &neighbor);

	/* NTF_USE acts as a packet would. It must spare static entries, which it would unpin. */
	if (neighbor.state == NUD_STALE ||
	    (solicit && (neighbor.state == NUD_NONE || neighbor.state == NUD_FAILED))) {
		start_request(&request, RTM_NEWNEIGH, NLM_F_CREATE, ifindex, address)->ndm_flags =
			NTF_USE;
		frr_with_privs (&zserv_privs)
			nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
	}

	if (neighbor.known)
		memcpy(mac, neighbor.mac, MPLSX_MAC_SIZE);
	return neighbor.known;
}

void neighbor_set_stand_in(ifindex_t ifindex, bool present)
{
	const struct ipaddr gateway = { .ipa_type = IPADDR_V6, .ipaddr_v6 = MPLS_OFFLOAD_GATEWAY6 };
	const uint8_t mac[MPLSX_MAC_SIZE] = MPLSX_STAND_IN_MAC;
	struct nl_request request;

	if (present) {
		start_request(&request, RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_REPLACE, ifindex,
			      &gateway)
			->ndm_state = NUD_PERMANENT;
		mnl_attr_put(&request.header, NDA_LLADDR, sizeof(mac), mac);
	} else {
		start_request(&request, RTM_DELNEIGH, 0, ifindex, &gateway);
	}
	frr_with_privs (&zserv_privs)
		nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
}
