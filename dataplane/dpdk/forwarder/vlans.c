// SPDX-License-Identifier: GPL-2.0-or-later
#include <net/if.h>
#include <string.h>

#include <linux/if_ether.h>
#include <linux/if_vlan.h>
#include <linux/rtnetlink.h>

#include "dataplane/dpdk/forwarder/tap.h"
#include "dataplane/dpdk/forwarder/vlans.h"
#include "dataplane/netlink.h"
#include "dataplane/packet.h"

#define KIND		 "vlan"
#define MENDED_AT_A_TIME 32

/* What the kernel has listed, in the order of their indices once it is complete. */
static struct link listed[MPLSX_MAX_PORTS];
static size_t listed_count;
static bool removed;

/* Its id, or 0. Without REORDER_HDR our filter would not see that a packet is IP. */
static uint16_t plain_vlan_id(const struct nlattr *info)
{
	const struct nlattr *kind = nl_find_nested(info, IFLA_INFO_KIND);
	const struct nlattr *data = nl_find_nested(info, IFLA_INFO_DATA);
	const struct nlattr *id = nl_find_nested(data, IFLA_VLAN_ID);
	const struct nlattr *protocol = nl_find_nested(data, IFLA_VLAN_PROTOCOL);
	const struct nlattr *flags = nl_find_nested(data, IFLA_VLAN_FLAGS);

	if (!kind || strcmp(mnl_attr_get_str(kind), KIND) != 0 || !id || !protocol || !flags ||
	    mnl_attr_get_u16(protocol) != mplsx_be16(ETH_P_8021Q) ||
	    !(mnl_attr_get_u32(flags) & VLAN_FLAG_REORDER_HDR))
		return 0;
	return mnl_attr_get_u16(id);
}

static int note_link(const struct nlmsghdr *message, void *unused)
{
	const struct ifinfomsg *header = mnl_nlmsg_get_payload(message);
	const struct nlattr *lower = nl_find(message, sizeof(*header), IFLA_LINK);
	const struct port *parent = lower ? port_by_ifindex(mnl_attr_get_u32(lower)) : NULL;
	uint16_t vlan = plain_vlan_id(nl_find(message, sizeof(*header), IFLA_LINKINFO));
	struct kernel_link seen = kernel_link_parse(message);
	struct link *link;

	if (!vlan || !parent || parent->link.vlan || listed_count == RTE_DIM(listed) ||
	    nl_find(message, sizeof(*header), IFLA_LINK_NETNSID))
		return MNL_CB_OK;
	link = &listed[listed_count++];
	*link = (struct link){
		.ifindex = header->ifi_index,
		.mtu = seen.mtu,
		.id = parent->link.id,
		.vlan = vlan,
		.up = parent->link.up && seen.flags & IFF_UP,
		.enslaved = seen.enslaved,
	};
	memcpy(link->mac, seen.mac, sizeof(link->mac));
	return MNL_CB_OK;
}

static int by_ifindex(const void *a, const void *b)
{
	uint32_t first = ((const struct link *)a)->ifindex;
	uint32_t second = ((const struct link *)b)->ifindex;

	return (first > second) - (first < second);
}

static int list_vlans(void)
{
	struct nl_request request;
	struct nlattr *info;
	int result;

	nl_request_start(&request, RTM_GETLINK, NLM_F_DUMP, sizeof(struct ifinfomsg));
	info = mnl_attr_nest_start(&request.header, IFLA_LINKINFO);
	mnl_attr_put_strz(&request.header, IFLA_INFO_KIND, KIND);
	mnl_attr_nest_end(&request.header, info);
	listed_count = 0;
	result = nl_request_send(NETLINK_ROUTE, &request, note_link, NULL);
	qsort(listed, listed_count, sizeof(*listed), by_ifindex);
	return result;
}

static void remove_unless_listed(const void *ifindex, void *value)
{
	const struct link *link = &((const struct port *)value)->link;
	const struct link *now = bsearch(link, listed, listed_count, sizeof(*listed), by_ifindex);

	if (!now || now->id != link->id || now->vlan != link->vlan) {
		model_remove_vlan(*link);
		removed = true;
	}
}

bool vlans_follow(void)
{
	bool added = false, changed = false;

	/* A dump fails if links change meanwhile, and then we are called again. */
	if (list_vlans())
		return false;
	removed = false;
	map_sweep(&vlan_ports, remove_unless_listed);
	for (const struct link *link = listed; link < listed + listed_count; link++) {
		const struct port *old = map_get(&vlan_ports, &link->ifindex);

		/* A VLAN may drop a packet's route before the tap's filter could read it. */
		if (old ? links_differ(&old->link, link) : !tap_mend(link)) {
			added |= !old;
			changed = true;
			model_set_vlan(link);
		}
	}
	if (changed || removed)
		model_renew_next_hops();
	return added || removed;
}

void vlans_mend(void)
{
	static uint32_t cursor;
	const void *key;

	for (int i = 0; i < MENDED_AT_A_TIME; i++) {
		const struct port *port = map_next(&vlan_ports, &cursor, &key);

		if (!port) {
			cursor = 0;
			return;
		}
		tap_mend(&port->link);
	}
}

bool vlans_describe_next(uint32_t *cursor, struct item *item)
{
	const void *key;
	const struct port *port = map_next(&vlan_ports, cursor, &key);

	if (port) {
		item->id = port->link.ifindex;
		item->device =
			(struct device_status){ .driver = DPDK_VLAN_DRIVER, .up = port->link.up };
	}
	return port != NULL;
}
