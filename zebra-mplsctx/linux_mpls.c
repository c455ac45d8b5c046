// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <linux/rtnetlink.h>

#include "lib/log.h"
#include "lib/privs.h"

#include "dataplane/netlink.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/linux_mpls.h"

#define LABEL_BITS 20

static uint8_t present_labels[(MPLS_LABEL_MAX + 1) / 8];

bool linux_has_mpls(void)
{
	return access("/proc/sys/net/mpls", F_OK) == 0;
}

void linux_label_note(mpls_label_t label, bool present)
{
	if (label <= MPLS_LABEL_MAX)
		COND_FLAG(present_labels[label / 8], 1 << label % 8, present);
}

bool linux_label_present(mpls_label_t label)
{
	return label <= MPLS_LABEL_MAX && CHECK_FLAG(present_labels[label / 8], 1 << label % 8);
}

static void evict(mpls_label_t label)
{
	struct nl_request request;
	struct rtmsg *route = nl_request_start(&request, RTM_DELROUTE, 0, sizeof(*route));
	int result;

	route->rtm_family = AF_MPLS;
	route->rtm_dst_len = LABEL_BITS;
	route->rtm_table = RT_TABLE_MAIN;
	route->rtm_type = RTN_UNICAST;
	mnl_attr_put_u32(&request.header, RTA_DST, mpls_lse_encode(label, 0, 0, 1));
	result = nl_request_send(NETLINK_ROUTE, &request, NULL, NULL);
	/* EINVAL: beyond Linux's table, so it never got there. */
	if (result && result != -EINVAL)
		zlog_warn("Cannot remove label %u from Linux's table: %s", label,
			  safe_strerror(-result));
	linux_label_note(label, false);
}

void linux_labels_evict(void)
{
	frr_with_privs (&zserv_privs)
		for (mpls_label_t label = 0; label <= MPLS_LABEL_MAX; label++)
			if (linux_label_present(label))
				evict(label);
}
