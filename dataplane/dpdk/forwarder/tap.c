// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/if_tun.h>
#include <linux/rtnetlink.h>

#include <bpf/libbpf.h>

#include "dataplane/dpdk/forwarder/tap.h"
#include "dataplane/embedded_file.h"
#include "dataplane/netlink.h"

/* After those of the eBPF back end, which may serve a tap too, and not with their handle. */
#define FILTER_PRIORITY 20
#define FILTER_HANDLE	0x8848

EMBEDDED_FILE(filters, "dataplane/dpdk/forwarder/tap.bpf.o");

static struct bpf_object *filters;

void taps_start(void)
{
	libbpf_set_print(NULL);
	filters = bpf_object__open_mem(filters_start, filters_end - filters_start, NULL);
	if (!filters || bpf_object__load(filters))
		err(EXIT_FAILURE, "cannot load the filters of the taps");
}

static int attach(uint32_t ifindex, enum bpf_tc_attach_point side, const char *program)
{
	LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = (int)ifindex, .attach_point = side);
	LIBBPF_OPTS(bpf_tc_opts, filter, .flags = BPF_TC_F_REPLACE, .handle = FILTER_HANDLE,
		    .priority = FILTER_PRIORITY,
		    .prog_fd = bpf_program__fd(bpf_object__find_program_by_name(filters, program)));
	int result = bpf_tc_hook_create(&hook);

	return result && result != -EEXIST ? result : bpf_tc_attach(&hook, &filter);
}

int tap_mend(const struct link *link)
{
	return attach(link->ifindex, BPF_TC_EGRESS, "mplsx_tap_out")
		       ?: attach(link->ifindex, BPF_TC_INGRESS, "mplsx_tap_in");
}

static int set_up_new(uint32_t ifindex, const uint8_t *mac)
{
	struct nl_request request;
	struct ifinfomsg *link = nl_request_start(&request, RTM_SETLINK, 0, sizeof(*link));

	link->ifi_index = (int)ifindex;
	link->ifi_flags = link->ifi_change = IFF_UP;
	if (mac)
		mnl_attr_put(&request.header, IFLA_ADDRESS, MPLSX_MAC_SIZE, mac);
	return nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
}

int tap_open(struct link *link, const char *name, const uint8_t *mac)
{
	struct ifreq request = { .ifr_flags = IFF_TAP | IFF_NO_PI | IFF_NO_CARRIER };
	bool is_new = !if_nametoindex(name);
	int result = 0;

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	link->tap = open("/dev/net/tun", O_RDWR | O_CLOEXEC | O_NONBLOCK);
	if (link->tap < 0)
		return -errno;
	/* Without offloads the kernel segments and sums, which it could not under labels. */
	if (ioctl(link->tap, TUNSETIFF, &request) || ioctl(link->tap, TUNSETOFFLOAD, 0))
		result = -errno;
	link->ifindex = if_nametoindex(name);
	result = result ?: tap_mend(link);
	if (!result && is_new)
		result = set_up_new(link->ifindex, mac);
	if (!result && ioctl(link->tap, TUNSETPERSIST, 1))
		result = -errno;
	if (result)
		close(link->tap);
	return result;
}

void tap_set_carrier(const struct link *link, bool on)
{
	ioctl(link->tap, TUNSETCARRIER, &(int){ on });
}

int tap_set_mtu(const struct link *link, uint32_t mtu)
{
	struct nl_request request;
	struct ifinfomsg *header = nl_request_start(&request, RTM_SETLINK, 0, sizeof(*header));

	header->ifi_index = (int)link->ifindex;
	mnl_attr_put_u32(&request.header, IFLA_MTU, mtu);
	return nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
}

void tap_close(const struct link *link, bool delete)
{
	if (delete)
		ioctl(link->tap, TUNSETPERSIST, 0);
	close(link->tap);
}

struct kernel_link kernel_link_parse(const struct nlmsghdr *message)
{
	const struct ifinfomsg *header = mnl_nlmsg_get_payload(message);
	const struct nlattr *mtu = nl_find(message, sizeof(*header), IFLA_MTU);
	const struct nlattr *mac = nl_find(message, sizeof(*header), IFLA_ADDRESS);
	struct kernel_link link = {
		.flags = header->ifi_flags,
		.mtu = mtu ? mnl_attr_get_u32(mtu) : 0,
		.enslaved = nl_find(message, sizeof(*header), IFLA_MASTER) != NULL,
	};

	if (mac && mnl_attr_get_payload_len(mac) == sizeof(link.mac))
		memcpy(link.mac, mnl_attr_get_payload(mac), sizeof(link.mac));
	return link;
}

static int note_link(const struct nlmsghdr *message, void *link)
{
	*(struct kernel_link *)link = kernel_link_parse(message);
	return MNL_CB_OK;
}

int kernel_link_read(uint32_t ifindex, struct kernel_link *link)
{
	struct nl_request request;
	struct ifinfomsg *query = nl_request_start(&request, RTM_GETLINK, 0, sizeof(*query));

	*link = (struct kernel_link){};
	query->ifi_index = (int)ifindex;
	return nl_request_send(NETLINK_ROUTE, &request, note_link, link);
}
