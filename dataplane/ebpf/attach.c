// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/if_link.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "dataplane/ebpf/attach.h"
#include "dataplane/netlink.h"

#define FILTER_HANDLE 0x8847
/* We go first, since a filter before ours could end the search. */
#define FILTER_PRIORITY_FIRST 1
#define FILTER_PRIORITY_LAST  16

uint32_t xdp_find(uint32_t ifindex, enum backend_port_mode *mode)
{
	LIBBPF_OPTS(bpf_xdp_query_opts, query);

	*mode = BACKEND_PORT_NONE;
	if (bpf_xdp_query((int)ifindex, 0, &query))
		return 0;
	if (query.drv_prog_id)
		*mode = BACKEND_PORT_NATIVE;
	else if (query.skb_prog_id)
		*mode = BACKEND_PORT_GENERIC;
	return query.drv_prog_id ?: query.skb_prog_id;
}

/* The kernel refuses if old_id is not what is there, so no race replaces a stranger. */
static int xdp_exchange(uint32_t ifindex, enum backend_port_mode mode, uint32_t old_id, int fd)
{
	uint32_t flags = mode == BACKEND_PORT_NATIVE ? XDP_FLAGS_DRV_MODE : XDP_FLAGS_SKB_MODE;
	LIBBPF_OPTS(bpf_xdp_attach_opts, options);
	int result;

	if (!old_id)
		return bpf_xdp_attach((int)ifindex, fd, flags | XDP_FLAGS_UPDATE_IF_NOEXIST, NULL);

	options.old_prog_fd = bpf_prog_get_fd_by_id(old_id);
	if (options.old_prog_fd < 0)
		return options.old_prog_fd;
	result = bpf_xdp_attach((int)ifindex, fd, flags | XDP_FLAGS_REPLACE, &options);
	close(options.old_prog_fd);
	return result;
}

int xdp_attach(uint32_t ifindex, enum ebpf_program program, enum backend_port_mode mode)
{
	enum backend_port_mode old_mode;
	uint32_t old_id = xdp_find(ifindex, &old_mode);

	if (old_id && !object_format_of(old_id))
		return -EBUSY;
	if (object_program(program) < 0)
		return object_program(program);
	if (old_id && old_mode != mode) {
		xdp_exchange(ifindex, old_mode, old_id, -1);
		old_id = 0;
	}
	if (old_id == object_program_id(program))
		return 0;
	return xdp_exchange(ifindex, mode, old_id, object_program(program));
}

void xdp_detach(uint32_t ifindex)
{
	enum backend_port_mode mode;
	uint32_t id = xdp_find(ifindex, &mode);

	if (object_format_of(id))
		xdp_exchange(ifindex, mode, id, -1);
}

static struct bpf_tc_hook tc_hook(uint32_t ifindex, enum tc_side side)
{
	LIBBPF_OPTS(bpf_tc_hook, hook, .ifindex = (int)ifindex,
		    .attach_point = side == TC_IN ? BPF_TC_INGRESS : BPF_TC_EGRESS);

	return hook;
}

struct filters {
	unsigned int count;
	/* Of the one with our handle, which may yet be a stranger's. */
	uint32_t priority;
	uint32_t program_id;
};

static int note_filter(const struct nlmsghdr *message, void *arg)
{
	const struct tcmsg *filter = mnl_nlmsg_get_payload(message);
	const struct nlattr *kind = nl_find(message, sizeof(*filter), TCA_KIND);
	const struct nlattr *id =
		nl_find_nested(nl_find(message, sizeof(*filter), TCA_OPTIONS), TCA_BPF_ID);
	struct filters *filters = arg;

	filters->count++;
	if (filter->tcm_handle == FILTER_HANDLE && kind && id &&
	    strmatch(mnl_attr_get_str(kind), "bpf")) {
		filters->priority = TC_H_MAJ(filter->tcm_info) >> 16;
		filters->program_id = mnl_attr_get_u32(id);
	}
	return MNL_CB_OK;
}

static struct filters tc_filters(uint32_t ifindex, enum tc_side side)
{
	struct nl_request request;
	struct tcmsg *query =
		nl_request_start(&request, RTM_GETTFILTER, NLM_F_DUMP, sizeof(*query));
	struct filters filters = {};

	query->tcm_ifindex = (int)ifindex;
	query->tcm_parent =
		TC_H_MAKE(TC_H_CLSACT, side == TC_IN ? TC_H_MIN_INGRESS : TC_H_MIN_EGRESS);
	nl_request_send(NETLINK_ROUTE, &request, note_filter, &filters);
	return filters;
}

static int note_qdisc(const struct nlmsghdr *message, void *is_clsact)
{
	const struct nlattr *kind = nl_find(message, sizeof(struct tcmsg), TCA_KIND);

	*(bool *)is_clsact = kind && strmatch(mnl_attr_get_str(kind), "clsact");
	return MNL_CB_OK;
}

int tc_qdisc_need(uint32_t ifindex)
{
	struct bpf_tc_hook hook = tc_hook(ifindex, TC_IN);
	struct nl_request request;
	struct tcmsg *query = nl_request_start(&request, RTM_GETQDISC, NLM_F_ECHO, sizeof(*query));
	bool is_clsact = false;
	int result;

	query->tcm_ifindex = (int)ifindex;
	query->tcm_parent = TC_H_CLSACT;
	nl_request_send(NETLINK_ROUTE, &request, note_qdisc, &is_clsact);
	if (is_clsact)
		return 0;

	/* An "ingress" qdisc is in the way: it would run an egress filter on ingress. */
	result = bpf_tc_hook_create(&hook);
	return result == -EEXIST ? -EBUSY : result ?: 1;
}

void tc_qdisc_release(uint32_t ifindex)
{
	struct bpf_tc_hook hook = tc_hook(ifindex, TC_IN);

	hook.attach_point = BPF_TC_INGRESS | BPF_TC_EGRESS;
	if (!tc_filters(ifindex, TC_IN).count && !tc_filters(ifindex, TC_OUT).count)
		bpf_tc_hook_destroy(&hook);
}

static int tc_put(uint32_t ifindex, enum tc_side side, enum ebpf_program program, uint32_t priority,
		  uint32_t flags)
{
	struct bpf_tc_hook hook = tc_hook(ifindex, side);
	LIBBPF_OPTS(bpf_tc_opts, options, .prog_fd = object_program(program), .flags = flags,
		    .handle = FILTER_HANDLE, .priority = priority);

	return bpf_tc_attach(&hook, &options);
}

int tc_attach(uint32_t ifindex, enum tc_side side, enum ebpf_program program)
{
	struct filters filters = tc_filters(ifindex, side);
	int result = -EINVAL;

	if (filters.program_id == object_program_id(program))
		return 0;
	if (filters.program_id)
		return object_format_of(filters.program_id)
			       ? tc_put(ifindex, side, program, filters.priority, BPF_TC_F_REPLACE)
			       : -EBUSY;

	/* A priority that filters of another kind use is closed to us. */
	for (uint32_t priority = FILTER_PRIORITY_FIRST;
	     result == -EINVAL && priority <= FILTER_PRIORITY_LAST; priority++)
		result = tc_put(ifindex, side, program, priority, 0);
	return result;
}

void tc_detach(uint32_t ifindex, enum tc_side side)
{
	struct filters filters = tc_filters(ifindex, side);
	struct bpf_tc_hook hook = tc_hook(ifindex, side);
	LIBBPF_OPTS(bpf_tc_opts, options, .handle = FILTER_HANDLE, .priority = filters.priority);

	if (object_format_of(filters.program_id))
		bpf_tc_detach(&hook, &options);
}

bool tc_is_attached(uint32_t ifindex, enum tc_side side)
{
	return object_format_of(tc_filters(ifindex, side).program_id) != 0;
}
