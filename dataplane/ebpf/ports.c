// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/rtnetlink.h>

#include <bpf/bpf.h>

#include "lib/log.h"

#include "dataplane/ebpf/attach.h"
#include "dataplane/ebpf/maps.h"
#include "dataplane/ebpf/marked_routes.h"
#include "dataplane/ebpf/ports.h"
#include "dataplane/netlink.h"

static void note_failure(struct backend_port_status *status, const char *what, int error)
{
	if (error == -EBUSY)
		snprintf(status->note, sizeof(status->note), "another program holds the %s", what);
	else
		snprintf(status->note, sizeof(status->note), "cannot use the %s: %s", what,
			 safe_strerror(-error));
}

static void detach_all(uint32_t ifindex)
{
	xdp_detach(ifindex);
	tc_detach(ifindex, TC_IN);
	tc_detach(ifindex, TC_OUT);
}

static int note_link_flags(const struct nlmsghdr *message, void *flags)
{
	*(unsigned int *)flags =
		((const struct ifinfomsg *)mnl_nlmsg_get_payload(message))->ifi_flags;
	return MNL_CB_OK;
}

/* By the interface's flag, which outlives zebra. Returns whether it was the other way. */
static bool set_all_multicast(uint32_t ifindex, bool on)
{
	struct nl_request request;
	struct ifinfomsg *link = nl_request_start(&request, RTM_GETLINK, 0, sizeof(*link));
	unsigned int flags = 0;

	link->ifi_index = (int)ifindex;
	if (nl_request_send(NETLINK_ROUTE, &request, note_link_flags, &flags) ||
	    on == !!(flags & IFF_ALLMULTI))
		return false;
	request.header.nlmsg_type = RTM_SETLINK;
	link->ifi_change = IFF_ALLMULTI;
	link->ifi_flags = on ? IFF_ALLMULTI : 0;
	return nl_request_send(NETLINK_ROUTE, &request, NULL, NULL) == 0;
}

static void follow_all_multicast(uint32_t ifindex, struct mplsx_port *value)
{
	if (value->flags & MPLSX_PORT_ALL_MULTICAST && !(value->flags & MPLSX_PORT_RAW)) {
		if (set_all_multicast(ifindex, true))
			value->flags |= EBPF_PORT_OWN_ALL_MULTICAST;
	} else if (value->flags & EBPF_PORT_OWN_ALL_MULTICAST) {
		set_all_multicast(ifindex, false);
		value->flags &= ~EBPF_PORT_OWN_ALL_MULTICAST;
	}
}

static void remove_port(uint32_t ifindex)
{
	struct mplsx_port old = {};

	bpf_map_lookup_elem(object_map(MAP_PORTS), &ifindex, &old);
	detach_all(ifindex);
	old.flags &= ~MPLSX_PORT_ALL_MULTICAST;
	follow_all_multicast(ifindex, &old);
	if (old.flags & EBPF_PORT_OWN_QDISC)
		tc_qdisc_release(ifindex);
	maps_write_port(ifindex, NULL, 0);
}

/* Without XDP, the TC filter takes the port's frames through the loop device. */
static void choose_xdp(uint32_t ifindex, const struct backend_port *port,
		       struct backend_port_status *status)
{
	int result = -EOPNOTSUPP;

	/* XDP would take a frame whose VLAN tag the hardware removed for an untagged one. */
	if (port->has_vlans || port->value.flags & MPLSX_PORT_RAW) {
		xdp_detach(ifindex);
		return;
	}
	/* On a bond, a native program runs on the members and sees their indices. */
	if (!port->is_aggregate)
		result = xdp_attach(ifindex, PROGRAM_PORT_XDP, BACKEND_PORT_NATIVE);
	if (result)
		result = xdp_attach(ifindex, PROGRAM_PORT_GENERIC, BACKEND_PORT_GENERIC);
	if (result)
		note_failure(status, "XDP hook", result);
}

static bool set_filter(uint32_t ifindex, enum tc_side side, bool wanted,
		       struct backend_port_status *status)
{
	int result;

	if (!wanted) {
		tc_detach(ifindex, side);
		return false;
	}
	result = tc_attach(ifindex, side, side == TC_IN ? PROGRAM_PORT_IN : PROGRAM_PORT_OUT);
	if (result)
		note_failure(status, side == TC_IN ? "TC ingress filter" : "TC egress filter",
			     result);
	return !result;
}

static void set_up_port(uint32_t ifindex, const struct backend_port *port,
			struct backend_port_status *status)
{
	struct mplsx_port value = port->value, old = {};
	int result = tc_qdisc_need(ifindex);
	enum backend_port_mode mode;

	if (result < 0) {
		note_failure(status, "ingress qdisc", result);
		xdp_detach(ifindex);
		return;
	}
	bpf_map_lookup_elem(object_map(MAP_PORTS), &ifindex, &old);
	value.flags |= (old.flags & MPLSX_PORT_PRIVATE) | (result ? EBPF_PORT_OWN_QDISC : 0);
	result = maps_write_port(ifindex, &value, BPF_ANY);
	if (result) {
		note_failure(status, "table of ports", result);
		if (value.flags & EBPF_PORT_OWN_QDISC)
			tc_qdisc_release(ifindex);
		return;
	}

	/* XDP hands packets to the ingress filter, so it must not run without it. */
	if (!(value.flags & MPLSX_PORT_RECEIVES))
		xdp_detach(ifindex);
	if (set_filter(ifindex, TC_IN, value.flags & (MPLSX_PORT_RECEIVES | MPLSX_PORT_CAPTURES),
		       status) &&
	    value.flags & MPLSX_PORT_RECEIVES)
		choose_xdp(ifindex, port, status);
	set_filter(ifindex, TC_OUT, value.flags & MPLSX_PORT_IMPOSES, status);

	follow_all_multicast(ifindex, &value);
	value.flags &= ~EBPF_PORT_NATIVE;
	if (object_format_of(xdp_find(ifindex, &mode)) && mode == BACKEND_PORT_NATIVE)
		value.flags |= EBPF_PORT_NATIVE;
	maps_write_port(ifindex, &value, BPF_EXIST);
}

void ebpf_port_write(uint32_t ifindex, const struct backend_port *port,
		     struct backend_port_status *status)
{
	*status = (struct backend_port_status){};
	if (!port) {
		remove_port(ifindex);
		return;
	}
	set_up_port(ifindex, port, status);
	ebpf_port_read(ifindex, status);
}

void ebpf_port_read(uint32_t ifindex, struct backend_port_status *status)
{
	if (!tc_is_attached(ifindex, TC_IN))
		status->mode = BACKEND_PORT_NONE;
	else if (!object_format_of(xdp_find(ifindex, &status->mode)))
		status->mode = BACKEND_PORT_TC;
	status->imposes = tc_is_attached(ifindex, TC_OUT);
}

void ebpf_ports_remove(void)
{
	uint32_t ifindex;

	for (int i = 0; i < MPLSX_MAX_PORTS; i++) {
		if (bpf_map_get_next_key(object_map(MAP_PORTS), NULL, &ifindex))
			break;
		remove_port(ifindex);
	}
}

void ebpf_ports_strip(void)
{
	struct if_nameindex *interfaces = if_nameindex();

	if (!interfaces)
		return;
	marked_routes_delete();
	for (const struct if_nameindex *interface = interfaces; interface->if_index; interface++)
		detach_all(interface->if_index);
	if_freenameindex(interfaces);
}
