// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/ioctl.h>

#include "lib/bfd.h"
#include "lib/frrevent.h"
#include "lib/stream.h"
#include "zebra/zebra_ptm.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/liveness.h"

DEFINE_MTYPE_STATIC(MPLSX, FAILURE, "MPLS BFD failure");

/* bfdd does not tell of a failed session that is deleted. By now the IGP has noticed. */
#define FAILURE_SECONDS 60

PREDECL_RBTREE_UNIQ(failures);

struct failure {
	struct failures_item item;
	struct ipaddr neighbor;
	/* 0 if the session names no interface. */
	ifindex_t ifindex;
	struct event *expiry;
};

static int failure_compare(const struct failure *a, const struct failure *b)
{
	return ipaddr_cmp(&a->neighbor, &b->neighbor) ?: numcmp(a->ifindex, b->ifindex);
}

DECLARE_RBTREE_UNIQ(failures, struct failure, item, failure_compare);

static struct failures_head failures = INIT_RBTREE_UNIQ(failures);
static void (*tell)(const struct ipaddr *neighbor);
static int query_socket = -1;

bool liveness_has_carrier(const struct interface *ifp)
{
	struct ifreq request = {};

	if (query_socket < 0)
		query_socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	strlcpy(request.ifr_name, ifp->name, sizeof(request.ifr_name));
	return ioctl(query_socket, SIOCGIFFLAGS, &request) != 0 || request.ifr_flags & IFF_RUNNING;
}

static struct failure *failure_find(const struct ipaddr *neighbor, ifindex_t ifindex)
{
	return failures_find(&failures,
			     &(struct failure){ .neighbor = *neighbor, .ifindex = ifindex });
}

bool liveness_bfd_is_down(const struct ipaddr *neighbor, ifindex_t ifindex)
{
	return failure_find(neighbor, ifindex) || failure_find(neighbor, 0);
}

static void failure_free(struct failure *failure)
{
	failures_del(&failures, failure);
	event_cancel(&failure->expiry);
	XFREE(MTYPE_FAILURE, failure);
}

static void failure_end(struct failure *failure)
{
	struct ipaddr neighbor = failure->neighbor;

	failure_free(failure);
	tell(&neighbor);
}

static void failure_expired(struct event *event)
{
	failure_end(EVENT_ARG(event));
}

static int bfd_changed(vrf_id_t vrf_id, ifindex_t ifindex, const struct prefix *peer, int status)
{
	struct ipaddr neighbor = address_from_bytes(&peer->u.prefix, prefix_blen(peer));
	struct failure *failure = failure_find(&neighbor, ifindex);

	if (vrf_id != VRF_DEFAULT)
		return 0;
	if (failure && status != BFD_STATUS_DOWN) {
		failure_end(failure);
	} else if (!failure && status == BFD_STATUS_DOWN) {
		failure = XCALLOC(MTYPE_FAILURE, sizeof(*failure));
		failure->neighbor = neighbor;
		failure->ifindex = ifindex;
		failures_add(&failures, failure);
		event_add_timer(zrouter.master, failure_expired, failure, FAILURE_SECONDS,
				&failure->expiry);
		tell(&neighbor);
	}
	return 0;
}

void liveness_start(void (*changed)(const struct ipaddr *neighbor))
{
	tell = changed;
	hook_register(zebra_bfd_status, bfd_changed);
}

void liveness_finish(void)
{
	hook_unregister(zebra_bfd_status, bfd_changed);
	while (failures_count(&failures))
		failure_free(failures_first(&failures));
	if (query_socket >= 0)
		close(query_socket);
	query_socket = -1;
}
