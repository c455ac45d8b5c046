// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/fib_rules.h>
#include <linux/lwtunnel.h>
#include <linux/neighbour.h>
#include <linux/netconf.h>
#include <linux/rtnetlink.h>

#include "lib/jhash.h"

#include "dataplane/dpdk/backend.h"
#include "zebra-mplsctx/ip_items.h"
#include "zebra-mplsctx/neighbor.h"

/* The priority of the rule that leads to the main table. */
#define MAIN_RULE 32766

struct attributes {
	const struct nlattr *of[RTA_MAX + 1];
};

static struct attributes attributes_in(const void *start, size_t size)
{
	struct attributes found = {};

	for (const struct nlattr *attribute = start;
	     mnl_attr_ok(attribute, (int)((const char *)start + size - (const char *)attribute));
	     attribute = mnl_attr_next(attribute))
		if (mnl_attr_get_type(attribute) <= RTA_MAX)
			found.of[mnl_attr_get_type(attribute)] = attribute;
	return found;
}

static uint32_t number(const struct nlattr *attribute)
{
	return attribute ? mnl_attr_get_u32(attribute) : 0;
}

/* The address that follows so many octets. Returns its IP version, or 0. */
static int read_address(uint8_t address[16], const struct nlattr *attribute, size_t offset)
{
	size_t size = attribute ? mnl_attr_get_payload_len(attribute) - offset : 0;

	if (size != sizeof(struct in_addr) && size != sizeof(struct in6_addr))
		return 0;
	memcpy(address, (const char *)mnl_attr_get_payload(attribute) + offset, size);
	return size == sizeof(struct in_addr) ? 4 : 6;
}

/* Returns false if only the kernel can send to it. */
static bool read_hop(struct ip_hop *hop, uint32_t ifindex, const struct attributes *attributes)
{
	const struct nlattr *const *of = attributes->of;
	const struct nlattr *id = nl_find_nested(of[RTA_ENCAP], LWTUNNEL_IP_ID);

	*hop = (struct ip_hop){ .gateway.ifindex = ifindex, .weight = 1 };
	hop->gateway.ip_version =
		read_address(hop->gateway.address, of[RTA_GATEWAY], 0)
			?: read_address(hop->gateway.address, of[RTA_VIA], sizeof(struct rtvia));
	if (!of[RTA_ENCAP_TYPE])
		return ifindex != 0;
	if (mnl_attr_get_u16(of[RTA_ENCAP_TYPE]) != LWTUNNEL_ENCAP_IP || !id ||
	    number(nl_find_nested(of[RTA_ENCAP], LWTUNNEL_IP_DST)) !=
		    htonl(MPLSX_IMPOSE_TUNNEL_DST))
		return false;
	hop->imposition = be64toh(mnl_attr_get_u64(id));
	return true;
}

static void sign(struct item *item, const struct ip_hop *hop)
{
	item->route.signature = jhash(&hop->gateway, sizeof(hop->gateway), item->route.signature);
}

static bool read_hops(struct item *item, struct ip_hop *hops, const struct nlattr *multipath)
{
	const struct rtnexthop *next = mnl_attr_get_payload(multipath);
	bool usable = true;

	for (int left = mnl_attr_get_payload_len(multipath);
	     left >= (int)sizeof(*next) && RTNH_OK(next, left);
	     left -= RTNH_ALIGN(next->rtnh_len), next = RTNH_NEXT(next)) {
		struct attributes attributes =
			attributes_in(RTNH_DATA(next), next->rtnh_len - sizeof(*next));
		struct ip_hop hop;

		usable &= read_hop(&hop, next->rtnh_ifindex, &attributes);
		sign(item, &hop);
		hop.weight += next->rtnh_hops;
		if (next->rtnh_flags & RTNH_F_DEAD)
			continue;
		if (item->hop_count == DPDK_MAX_HOPS)
			usable = false;
		else
			hops[item->hop_count++] = hop;
	}
	return usable;
}

bool route_item(struct item *item, struct ip_hop hops[DPDK_MAX_HOPS],
		const struct nlmsghdr *message)
{
	const struct rtmsg *header = mnl_nlmsg_get_payload(message);
	struct attributes attributes =
		attributes_in(header + 1, mnl_nlmsg_get_payload_len(message) - sizeof(*header));
	const struct nlattr *const *of = attributes.of;
	struct ip_route *route = &item->route;
	bool usable;

	if ((header->rtm_family != AF_INET && header->rtm_family != AF_INET6) ||
	    (header->rtm_table != RT_TABLE_MAIN && header->rtm_table != RT_TABLE_LOCAL) ||
	    header->rtm_flags & RTM_F_CLONED)
		return false;
	*item = (struct item){
		.kind = ITEM_ROUTE,
		.verb = message->nlmsg_type == RTM_NEWROUTE ? ITEM_SET : ITEM_REMOVE,
		.hops = hops,
	};
	route->prefix.ip_version = header->rtm_family == AF_INET ? 4 : 6;
	route->prefix.length = header->rtm_dst_len;
	read_address(route->prefix.address, of[RTA_DST], 0);
	route->mtu = number(nl_find_nested(of[RTA_METRICS], RTAX_MTU));

	if (of[RTA_MULTIPATH]) {
		usable = read_hops(item, hops, of[RTA_MULTIPATH]);
	} else {
		usable = read_hop(hops, number(of[RTA_OIF]), &attributes);
		sign(item, hops);
		item->hop_count = 1;
	}
	/* A next hop object may change under its routes. */
	route->signature = number(of[RTA_NH_ID]) ?: route->signature;

	/* These go before the others of their prefix, and only the kernel knows whom they are for.
	 */
	route->local = header->rtm_table == RT_TABLE_LOCAL;
	if (route->local || header->rtm_tos || header->rtm_src_len) {
		uint8_t source[16] = {};

		read_address(source, of[RTA_SRC], 0);
		route->signature = jhash(source, sizeof(source),
					 jhash_3words(route->signature, number(of[RTA_PRIORITY]),
						      header->rtm_src_len, header->rtm_tos));
		usable = false;
	} else {
		route->rank = 1ULL + number(of[RTA_PRIORITY]);
		route->replaces = !!(message->nlmsg_flags & NLM_F_REPLACE);
	}
	if (!usable || header->rtm_type != RTN_UNICAST || header->rtm_flags & RTNH_F_DEAD)
		item->hop_count = 0;
	return true;
}

bool neighbor_item(struct item *item, const struct nlmsghdr *message)
{
	const struct ndmsg *entry = mnl_nlmsg_get_payload(message);

	*item = (struct item){ .kind = ITEM_NEIGHBOR, .neighbor.ifindex = entry->ndm_ifindex };
	item->neighbor.ip_version =
		read_address(item->neighbor.address, nl_find(message, sizeof(*entry), NDA_DST), 0);
	/* The kernel also has entries for the groups that it sends to. */
	if (message->nlmsg_type != RTM_NEWNEIGH || !neighbor_address(message, item->mac) ||
	    item->mac[0] & 1)
		item->verb = ITEM_REMOVE;
	return (entry->ndm_family == AF_INET || entry->ndm_family == AF_INET6) &&
	       !(entry->ndm_flags & NTF_PROXY) && item->neighbor.ip_version;
}

struct plainness {
	bool forwards, has_closed_port, reaches_main, has_other_rule;
};

static int note_rule(const struct nlmsghdr *message, void *arg)
{
	const struct fib_rule_hdr *rule = mnl_nlmsg_get_payload(message);
	uint32_t priority = number(nl_find(message, sizeof(*rule), FRA_PRIORITY));
	bool for_all = rule->action == FR_ACT_TO_TBL && !rule->src_len && !rule->dst_len &&
		       !nl_find(message, sizeof(*rule), FRA_FWMARK) &&
		       !nl_find(message, sizeof(*rule), FRA_IIFNAME);
	struct plainness *plainness = arg;

	/* What the main table lacks goes to the kernel anyway, so later rules do not matter. */
	if (priority == MAIN_RULE && rule->table == RT_TABLE_MAIN && for_all)
		plainness->reaches_main = true;
	else if (priority <= MAIN_RULE && rule->table != RT_TABLE_LOCAL &&
		 !nl_find(message, sizeof(*rule), FRA_L3MDEV))
		plainness->has_other_rule = true;
	return MNL_CB_OK;
}

static int note_forwarding(const struct nlmsghdr *message, void *arg)
{
	const struct netconfmsg *header = mnl_nlmsg_get_payload(message);
	uint32_t ifindex = number(nl_find(message, sizeof(*header), NETCONFA_IFINDEX));
	bool forwards = number(nl_find(message, sizeof(*header), NETCONFA_FORWARDING));
	struct plainness *plainness = arg;

	/* In IPv6, an interface's own switch does not stop forwarding. */
	if (ifindex == (uint32_t)NETCONFA_IFINDEX_ALL)
		plainness->forwards = forwards;
	else if (!forwards && header->ncm_family == AF_INET && dpdk_has_port(ifindex))
		plainness->has_closed_port = true;
	return MNL_CB_OK;
}

bool routing_is_plain(int family)
{
	struct plainness plainness = {};
	struct nl_request request;
	struct netconfmsg *settings =
		nl_request_start(&request, RTM_GETNETCONF, NLM_F_DUMP, sizeof(*settings));
	struct fib_rule_hdr *rules;
	int result;

	settings->ncm_family = family;
	nl_request_send(NETLINK_ROUTE, &request, note_forwarding, &plainness);
	if (plainness.has_closed_port)
		return false;

	rules = nl_request_start(&request, RTM_GETRULE, NLM_F_DUMP, sizeof(*rules));
	rules->family = family;
	result = nl_request_send(NETLINK_ROUTE, &request, note_rule, &plainness);
	/* A kernel may be built without rules. */
	if (result == -EAFNOSUPPORT || result == -EOPNOTSUPP)
		return plainness.forwards;
	return plainness.forwards && plainness.reaches_main && !plainness.has_other_rule;
}
