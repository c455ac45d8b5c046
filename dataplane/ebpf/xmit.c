// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/genetlink.h>

#include "lib/frrevent.h"

#include "dataplane/ebpf/attach.h"
#include "dataplane/ebpf/ethtool.h"
#include "dataplane/ebpf/xmit.h"
#include "dataplane/netlink.h"

/* The "netdev" family of Linux 6.3, which Debian 12's headers do not have. */
#define NETDEV_GET	    1
#define NETDEV_IFINDEX	    1
#define NETDEV_XDP_FEATURES 3
#define XDP_FEATURE_XMIT    (1 << 2)

/*
 * Before 6.3 the kernel does not tell. These drivers send once they run a
 * program. veth does only if its peer does, which we cannot see.
 */
static const char *const sending_drivers[] = {
	"bnxt_en", "ena", "i40e", "ice", "igb", "igc", "ixgbe", "mlx5_core", "sfc", "virtio_net",
};

static uint16_t family;
static struct mnl_socket *listener;
static struct event *reader;
static struct event_loop *loop;
static void (*changed)(void);

static int note_family(const struct nlmsghdr *message, void *group_id)
{
	const struct nlattr *id = nl_find(message, GENL_HDRLEN, CTRL_ATTR_FAMILY_ID);
	const struct nlattr *groups = nl_find(message, GENL_HDRLEN, CTRL_ATTR_MCAST_GROUPS);
	const struct nlattr *group;

	if (!id || !groups)
		return MNL_CB_OK;
	mnl_attr_for_each_nested (group, groups) {
		const struct nlattr *name = nl_find_nested(group, CTRL_ATTR_MCAST_GRP_NAME);
		const struct nlattr *number = nl_find_nested(group, CTRL_ATTR_MCAST_GRP_ID);

		if (name && number && strmatch(mnl_attr_get_str(name), "mgmt")) {
			family = mnl_attr_get_u16(id);
			*(uint32_t *)group_id = mnl_attr_get_u32(number);
		}
	}
	return MNL_CB_OK;
}

static void read_changes(struct event *event)
{
	event_add_read(loop, read_changes, NULL, mnl_socket_get_fd(listener), &reader);
	nl_receive(listener, NULL, NULL);
	changed();
}

void xmit_open(const struct backend_options *options)
{
	struct nl_request request;
	struct genlmsghdr *query = nl_request_start(&request, GENL_ID_CTRL, 0, sizeof(*query));
	uint32_t group = 0;

	loop = options->loop;
	changed = options->ports_changed;
	query->cmd = CTRL_CMD_GETFAMILY;
	mnl_attr_put_strz(&request.header, CTRL_ATTR_FAMILY_NAME, "netdev");
	nl_request_send(NETLINK_GENERIC, &request, note_family, &group);

	listener = group ? nl_listen(NETLINK_GENERIC, group) : NULL;
	if (listener)
		event_add_read(loop, read_changes, NULL, mnl_socket_get_fd(listener), &reader);
}

void xmit_close(void)
{
	event_cancel(&reader);
	if (listener)
		mnl_socket_close(listener);
	listener = NULL;
}

static int note_features(const struct nlmsghdr *message, void *works)
{
	const struct nlattr *features = nl_find(message, GENL_HDRLEN, NETDEV_XDP_FEATURES);

	*(bool *)works = features && mnl_attr_get_u64(features) & XDP_FEATURE_XMIT;
	return MNL_CB_OK;
}

static bool driver_is_known_to_send(uint32_t ifindex)
{
	char driver[DRIVER_NAME_SIZE];
	enum backend_port_mode mode;

	xdp_find(ifindex, &mode);
	if (mode != BACKEND_PORT_NATIVE || ethtool_driver(ifindex, driver))
		return false;
	for (size_t i = 0; i < array_size(sending_drivers); i++)
		if (strmatch(driver, sending_drivers[i]))
			return true;
	return false;
}

bool xmit_works(uint32_t ifindex)
{
	struct nl_request request;
	struct genlmsghdr *query;
	bool works = false;

	if (!listener)
		return driver_is_known_to_send(ifindex);
	query = nl_request_start(&request, family, 0, sizeof(*query));
	query->cmd = NETDEV_GET;
	mnl_attr_put_u32(&request.header, NETDEV_IFINDEX, ifindex);
	nl_request_send(NETLINK_GENERIC, &request, note_features, &works);
	return works;
}
