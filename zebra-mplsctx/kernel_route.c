// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/rtnetlink.h>

#include "dataplane/netlink.h"
#include "frr-plugins/address.h"
#include "zebra-mplsctx/kernel_route.h"

static int note_route(const struct nlmsghdr *message, void *arg)
{
	const struct rtmsg *header = mnl_nlmsg_get_payload(message);
	const struct nlattr *port = nl_find(message, sizeof(*header), RTA_OIF);
	const struct nlattr *gateway = nl_find(message, sizeof(*header), RTA_GATEWAY);
	const struct nlattr *via = nl_find(message, sizeof(*header), RTA_VIA);
	const struct nlattr *mtu =
		nl_find_nested(nl_find(message, sizeof(*header), RTA_METRICS), RTAX_MTU);
	struct kernel_route *route = arg;

	if (header->rtm_type != RTN_UNICAST || !port)
		return MNL_CB_OK;
	route->ifindex = (ifindex_t)mnl_attr_get_u32(port);
	route->mtu = mtu ? mnl_attr_get_u32(mtu) : 0;
	if (gateway)
		route->neighbor = address_from_bytes(mnl_attr_get_payload(gateway),
						     mnl_attr_get_payload_len(gateway));
	else if (via)
		route->neighbor = address_from_bytes(
			((const struct rtvia *)mnl_attr_get_payload(via))->rtvia_addr,
			mnl_attr_get_payload_len(via) - sizeof(struct rtvia));
	return MNL_CB_OK;
}

struct kernel_route kernel_route_to(const struct ipaddr *destination, ifindex_t ifindex)
{
	struct kernel_route route = { .neighbor = *destination };
	struct nl_request request;
	struct rtmsg *query = nl_request_start(&request, RTM_GETROUTE, 0, sizeof(*query));

	query->rtm_family = ipaddr_family(destination);
	query->rtm_dst_len = address_size(destination) * 8;
	mnl_attr_put(&request.header, RTA_DST, address_size(destination), &destination->ip);
	if (ifindex)
		mnl_attr_put_u32(&request.header, RTA_OIF, ifindex);
	nl_request_send(NETLINK_ROUTE, &request, note_route, &route);
	return route;
}
