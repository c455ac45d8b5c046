// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/ioctl.h>

#include "lib/bfd.h"
#include "lib/frrevent.h"
#include "lib/stream.h"
#include "zebra/zebra_ptm.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/liveness.h"

DEFINE_MTYPE_STATIC(MPLSX, SESSION, "MPLS BFD session");

/* bfdd does not tell of a failed session that is deleted. By now the IGP has noticed. */
#define FAILURE_SECONDS 60

PREDECL_RBTREE_UNIQ(sessions);

/* One that has been up. bfdd also says "down" of those that have yet to come up. */
struct session {
	struct sessions_item item;
	struct ipaddr neighbor;
	/* 0 if it names no interface. */
	ifindex_t ifindex;
	/* It runs while the session counts as failed. */
	struct event *failure;
};

static int session_compare(const struct session *a, const struct session *b)
{
	return ipaddr_cmp(&a->neighbor, &b->neighbor) ?: numcmp(a->ifindex, b->ifindex);
}

DECLARE_RBTREE_UNIQ(sessions, struct session, item, session_compare);

static struct sessions_head sessions = INIT_RBTREE_UNIQ(sessions);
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

static struct session *session_find(const struct ipaddr *neighbor, ifindex_t ifindex)
{
	return sessions_find(&sessions,
			     &(struct session){ .neighbor = *neighbor, .ifindex = ifindex });
}

static bool has_failed(const struct session *session)
{
	return session && session->failure;
}

bool liveness_bfd_is_down(const struct ipaddr *neighbor, ifindex_t ifindex)
{
	return has_failed(session_find(neighbor, ifindex)) || has_failed(session_find(neighbor, 0));
}

static void session_free(struct session *session)
{
	sessions_del(&sessions, session);
	event_cancel(&session->failure);
	XFREE(MTYPE_SESSION, session);
}

static void failure_expired(struct event *event)
{
	struct session *session = EVENT_ARG(event);
	struct ipaddr neighbor = session->neighbor;

	session_free(session);
	tell(&neighbor);
}

static int bfd_changed(vrf_id_t vrf_id, ifindex_t ifindex, const struct prefix *peer, int status)
{
	struct ipaddr neighbor = address_from_bytes(&peer->u.prefix, prefix_blen(peer));
	struct session *session = session_find(&neighbor, ifindex);

	if (vrf_id != VRF_DEFAULT || (!session && status != BFD_STATUS_UP))
		return 0;
	if (!session) {
		session = XCALLOC(MTYPE_SESSION, sizeof(*session));
		session->neighbor = neighbor;
		session->ifindex = ifindex;
		sessions_add(&sessions, session);
	} else if (status == BFD_STATUS_UP) {
		event_cancel(&session->failure);
	} else if (status == BFD_STATUS_DOWN) {
		event_add_timer(zrouter.master, failure_expired, session, FAILURE_SECONDS,
				&session->failure);
	} else {
		session_free(session);
	}
	tell(&neighbor);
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
	while (sessions_count(&sessions))
		session_free(sessions_first(&sessions));
	if (query_socket >= 0)
		close(query_socket);
	query_socket = -1;
}
