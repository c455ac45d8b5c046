// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <linux/veth.h>

#include "dataplane/ebpf/attach.h"
#include "dataplane/ebpf/ethtool.h"
#include "dataplane/ebpf/loop.h"
#include "dataplane/netlink.h"

#define LOOP_MTU   65535
#define MAX_QUEUES 32

enum end {
	NEAR,
	FAR,
	ENDS
};

/* It tells our device from a namesake, and is no mark. */
static const uint8_t loop_mac[MPLSX_MAC_SIZE] = { 0x06, 'm', 'p', 'l', 's', 'x' };

static char names[ENDS][IFNAMSIZ];
static uint32_t near_ifindex;

struct link {
	/* 0 unless it exists and is ours. */
	uint32_t ifindex;
	bool up;
};

void loop_set_pathspace(const char *pathspace)
{
	uint32_t hash = object_set_pathspace(pathspace);

	for (unsigned int end = 0; end < ENDS; end++) {
		if (pathspace)
			snprintf(names[end], IFNAMSIZ, "mplsx%u-%08x", end, hash);
		else
			snprintf(names[end], IFNAMSIZ, "mplsx%u", end);
	}
}

const char *loop_name(void)
{
	return names[NEAR];
}

uint32_t loop_ifindex(void)
{
	return near_ifindex;
}

static int note_link(const struct nlmsghdr *message, void *arg)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	const struct nlattr *mac = nl_find(message, sizeof(*info), IFLA_ADDRESS);

	if (mac && mnl_attr_get_payload_len(mac) == sizeof(loop_mac) &&
	    !memcmp(mnl_attr_get_payload(mac), loop_mac, sizeof(loop_mac)))
		*(struct link *)arg = (struct link){ info->ifi_index, info->ifi_flags & IFF_UP };
	return MNL_CB_OK;
}

static struct link link_find(enum end end)
{
	struct nl_request request;
	struct link link = {};

	nl_request_start(&request, RTM_GETLINK, 0, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(&request.header, IFLA_IFNAME, names[end]);
	nl_request_send(NETLINK_ROUTE, &request, note_link, &link);
	return link;
}

static void describe_end(struct nlmsghdr *message, struct ifinfomsg *info, enum end end)
{
	uint32_t queues = MIN(MAX(sysconf(_SC_NPROCESSORS_ONLN), 1), MAX_QUEUES);

	info->ifi_flags = IFF_NOARP;
	info->ifi_change = IFF_NOARP | IFF_MULTICAST;
	mnl_attr_put_strz(message, IFLA_IFNAME, names[end]);
	mnl_attr_put(message, IFLA_ADDRESS, sizeof(loop_mac), loop_mac);
	mnl_attr_put_u32(message, IFLA_MTU, LOOP_MTU);
	mnl_attr_put_u32(message, IFLA_NUM_TX_QUEUES, queues);
	mnl_attr_put_u32(message, IFLA_NUM_RX_QUEUES, queues);
}

static int create_pair(void)
{
	struct nl_request request;
	struct nlmsghdr *message = &request.header;
	struct ifinfomsg *info =
		nl_request_start(&request, RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, sizeof(*info));
	struct nlattr *link_info, *data, *peer;

	describe_end(message, info, NEAR);
	link_info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "veth");
	data = mnl_attr_nest_start(message, IFLA_INFO_DATA);
	peer = mnl_attr_nest_start(message, VETH_INFO_PEER);
	describe_end(message, mnl_nlmsg_put_extra_header(message, sizeof(*info)), FAR);
	mnl_attr_nest_end(message, peer);
	mnl_attr_nest_end(message, data);
	mnl_attr_nest_end(message, link_info);
	return nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
}

/* Fails, harmlessly, where IPv6 is off. */
static void forgo_ipv6_address(uint32_t ifindex)
{
	struct nl_request request;
	struct ifinfomsg *info = nl_request_start(&request, RTM_SETLINK, 0, sizeof(*info));
	struct nlattr *families = mnl_attr_nest_start(&request.header, IFLA_AF_SPEC);
	struct nlattr *ipv6 = mnl_attr_nest_start(&request.header, AF_INET6);

	info->ifi_index = (int)ifindex;
	mnl_attr_put_u8(&request.header, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
	mnl_attr_nest_end(&request.header, ipv6);
	mnl_attr_nest_end(&request.header, families);
	nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
}

static int bring_up(struct link link)
{
	struct nl_request request;
	struct ifinfomsg *info = nl_request_start(&request, RTM_SETLINK, 0, sizeof(*info));

	if (link.up)
		return 0;
	forgo_ipv6_address(link.ifindex);
	info->ifi_index = (int)link.ifindex;
	info->ifi_flags = info->ifi_change = IFF_UP;
	return nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
}

uint32_t loop_predecessor(void)
{
	uint32_t ifindex = link_find(FAR).ifindex;
	enum backend_port_mode mode;

	return ifindex ? xdp_find(ifindex, &mode) : 0;
}

int loop_set_up(void)
{
	struct ebpf_config config;
	struct link near, far;
	int result = link_find(NEAR).ifindex ? 0 : create_pair();

	if (result)
		return result;
	near = link_find(NEAR);
	far = link_find(FAR);
	if (!near.ifindex || !far.ifindex)
		return -EEXIST;

	result = tc_qdisc_need(far.ifindex);
	if (result < 0)
		return result;
	result = ethtool_offloads_off(near.ifindex)
			 ?: tc_attach(far.ifindex, TC_IN, PROGRAM_LOOP_IN)
			 ?: xdp_attach(far.ifindex, PROGRAM_LOOP_XDP, BACKEND_PORT_NATIVE)
			 ?: bring_up(far) ?: bring_up(near) ?: object_read_config(&config);
	if (result)
		return result;
	near_ifindex = config.loop_ifindex = near.ifindex;
	return object_write_config(&config);
}

bool loop_is_sound(void)
{
	struct link near = link_find(NEAR);
	struct link far = link_find(FAR);

	return near.ifindex == near_ifindex && near.up && far.up &&
	       loop_predecessor() == object_program_id(PROGRAM_LOOP_XDP) &&
	       tc_is_attached(far.ifindex, TC_IN);
}

void loop_remove(void)
{
	struct nl_request request;
	struct ifinfomsg *info = nl_request_start(&request, RTM_DELLINK, 0, sizeof(*info));

	info->ifi_index = (int)link_find(NEAR).ifindex;
	if (info->ifi_index)
		nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
	near_ifindex = 0;
}
