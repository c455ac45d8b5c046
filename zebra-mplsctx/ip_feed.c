// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/neighbour.h>
#include <linux/rtnetlink.h>

#include "lib/frrevent.h"
#include "lib/log.h"
#include "lib/monotime.h"
#include "lib/privs.h"
#include "zebra/zebra_router.h"

#include "dataplane/dpdk/backend.h"
#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/ip_feed.h"
#include "zebra-mplsctx/ip_items.h"
#include "zebra-mplsctx/neighbor.h"

#define READS_PER_TURN	   32
#define READ_SIZE	   32768
#define BUFFER_SIZE	   (64 << 20)
#define PAUSE_MILLISECONDS 20
#define RETRY_MILLISECONDS 1000
/* Copies take no more than a fifth of the time. */
#define REST_FACTOR 4

static const struct {
	uint16_t type;
	uint8_t family;
} dumps[] = {
	{ RTM_GETNEIGH, AF_UNSPEC },
	{ RTM_GETROUTE, AF_INET },
	{ RTM_GETROUTE, AF_INET6 },
};

static bool is_open;
/* Changes and dumps come on one socket, so that neither overtakes the other. */
static struct mnl_socket *listener;
static struct event *reader, *copy_timer;
static bool copying, copy_again;
static size_t next_dump;
static struct timeval copy_began;
static long rest_milliseconds;

static void start_copy(struct event *event);

static void schedule_copy(long milliseconds)
{
	copy_again = copying;
	if (!copying)
		event_add_timer_msec(zrouter.master, start_copy, NULL, milliseconds, &copy_timer);
}

void ip_feed_refresh(void)
{
	if (is_open)
		schedule_copy(MAX(rest_milliseconds, PAUSE_MILLISECONDS));
}

static void stop_listening(void)
{
	event_cancel(&reader);
	if (listener)
		mnl_socket_close(listener);
	listener = NULL;
	copying = false;
}

/* What is queued is older than what was lost. No change gets through now, so there is no rest. */
static void start_over(long milliseconds)
{
	stop_listening();
	event_cancel(&copy_timer);
	schedule_copy(milliseconds);
}

static void finish_copy(void)
{
	struct ip_routing routing = { .complete = true,
				      .ipv4 = routing_is_plain(AF_INET),
				      .ipv6 = routing_is_plain(AF_INET6) };

	channel_send(&(struct item){ .kind = ITEM_ROUTING, .routing = routing });
	copying = false;
	rest_milliseconds = REST_FACTOR * monotime_since(&copy_began, NULL) / 1000;
	if (copy_again)
		ip_feed_refresh();
}

static void ask_for_next_dump(void)
{
	struct nl_request request;
	struct rtmsg *header;

	if (next_dump == array_size(dumps)) {
		finish_copy();
		return;
	}
	/* The header for neighbours is as long, and starts with the family too. */
	header = nl_request_start(&request, dumps[next_dump].type, NLM_F_DUMP, sizeof(*header));
	header->rtm_family = dumps[next_dump++].family;
	request.header.nlmsg_flags &= ~NLM_F_ACK;
	if (mnl_socket_sendto(listener, &request.header, request.header.nlmsg_len) < 0)
		start_over(RETRY_MILLISECONDS);
}

static void take_neighbor(const struct nlmsghdr *message)
{
	const struct ndmsg *entry = mnl_nlmsg_get_payload(message);
	struct item item;

	if (!dpdk_has_port(entry->ndm_ifindex) || !neighbor_item(&item, message))
		return;
	channel_send(&item);
	/* The kernel sees none of the traffic, and would never ask again. */
	if (item.verb == ITEM_SET && entry->ndm_state == NUD_STALE) {
		struct ipaddr address =
			address_from_table(item.neighbor.address, item.neighbor.ip_version);

		neighbor_resolve(entry->ndm_ifindex, &address, false, item.mac);
	}
}

static void take(const struct nlmsghdr *message)
{
	struct ip_hop hops[DPDK_MAX_HOPS];
	struct item item;

	copy_again |= !!(message->nlmsg_flags & NLM_F_DUMP_INTR);
	switch (message->nlmsg_type) {
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		if (route_item(&item, hops, message))
			channel_send(&item);
		break;
	case RTM_NEWNEIGH:
	case RTM_DELNEIGH:
		take_neighbor(message);
		break;
	case NLMSG_DONE:
		ask_for_next_dump();
		break;
	case NLMSG_ERROR:
		start_over(RETRY_MILLISECONDS);
		break;
	case RTM_NEWNEXTHOP:
	case RTM_NEWADDR:
		break;
	default:
		/* With a link, an address or a next hop, the kernel changes routes and says
		 * nothing. */
		ip_feed_refresh();
	}
}

static void read_messages(struct event *event)
{
	static char buffer[READ_SIZE] __attribute__((aligned(MNL_ALIGNTO)));

	if (channel_congested()) {
		event_add_timer_msec(zrouter.master, read_messages, NULL, PAUSE_MILLISECONDS,
				     &reader);
		return;
	}
	event_add_read(zrouter.master, read_messages, NULL, mnl_socket_get_fd(listener), &reader);
	for (int i = 0; listener && i < READS_PER_TURN; i++) {
		int left = (int)mnl_socket_recvfrom(listener, buffer, sizeof(buffer));

		if (left < 0) {
			if (errno != EAGAIN && errno != EINTR)
				start_over(PAUSE_MILLISECONDS);
			return;
		}
		for (const struct nlmsghdr *message = (void *)buffer;
		     listener && mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left))
			take(message);
	}
}

static void listen_to_kernel(void)
{
	static const unsigned int groups[] = {
		RTNLGRP_LINK,	    RTNLGRP_IPV4_IFADDR,  RTNLGRP_IPV4_ROUTE,
		RTNLGRP_IPV6_ROUTE, RTNLGRP_IPV4_RULE,	  RTNLGRP_IPV6_RULE,
		RTNLGRP_NEXTHOP,    RTNLGRP_IPV4_NETCONF, RTNLGRP_IPV6_NETCONF,
	};

	frr_with_privs (&zserv_privs) {
		listener = nl_listen(NETLINK_ROUTE, RTNLGRP_NEIGH);
		if (listener)
			setsockopt(mnl_socket_get_fd(listener), SOL_SOCKET, SO_RCVBUFFORCE,
				   &(int){ BUFFER_SIZE }, sizeof(int));
	}
	for (size_t i = 0; listener && i < array_size(groups); i++)
		if (mnl_socket_setsockopt(listener, NETLINK_ADD_MEMBERSHIP, (void *)&groups[i],
					  sizeof(groups[i])))
			stop_listening();
	if (listener)
		event_add_read(zrouter.master, read_messages, NULL, mnl_socket_get_fd(listener),
			       &reader);
}

static void start_copy(struct event *event)
{
	if (!listener)
		listen_to_kernel();
	if (!listener) {
		zlog_warn("Cannot read the kernel's routes for the DPDK forwarder: %m");
		schedule_copy(RETRY_MILLISECONDS);
		return;
	}
	copying = true;
	copy_again = false;
	next_dump = 0;
	monotime(&copy_began);
	channel_send(&(struct item){ .kind = ITEM_ROUTING });
	ask_for_next_dump();
}

void ip_feed_open(void)
{
	is_open = true;
	schedule_copy(0);
}

void ip_feed_close(void)
{
	is_open = false;
	event_cancel(&copy_timer);
	stop_listening();
}
