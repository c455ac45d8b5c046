// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/frrevent.h"
#include "lib/hash.h"
#include "lib/srcdest_table.h"
#include "zebra/rt.h"
#include "zebra/zebra_dplane.h"
#include "zebra/zebra_nhg.h"
#include "zebra/zebra_router.h"
#include "zebra/zebra_vrf.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/imposition.h"
#include "zebra-mplsctx/port.h"
#include "zebra-mplsctx/route_resend.h"
#include "zebra-mplsctx/source_push.h"

#define RETRY_SECONDS	    2
#define MAX_RETRY_SECONDS   256
#define RESEND_MILLISECONDS 10

static struct event *retry_timer;
static long retry_pause = RETRY_SECONDS;
static struct event *resend_timer;
static struct prefix *changed;
static bool all_changed;

static void visit_selected(struct route_node *node,
			   void (*visit)(struct route_node *node, struct route_entry *route,
					 void *arg),
			   void *arg)
{
	const rib_dest_t *destination = rib_dest_from_rnode(node);
	struct route_entry *route = destination ? destination->selected_fib : NULL;

	if (route && !RIB_SYSTEM_ROUTE(route) && !CHECK_FLAG(route->status, ROUTE_ENTRY_REMOVED) &&
	    nexthops_have_labels(&route->nhe->nhg))
		visit(node, route, arg);
}

void routes_walk(void (*visit)(struct route_node *node, struct route_entry *route, void *arg),
		 void *arg)
{
	struct zebra_router_table *table;

	RB_FOREACH (table, zebra_router_table_head, &zrouter.tables)
		for (struct route_node *node = route_top(table->table); node;
		     node = srcdest_route_next(node))
			visit_selected(node, visit, arg);
}

static void resend_route(struct route_node *node, struct route_entry *route, void *failed_only)
{
	if (!*(bool *)failed_only || CHECK_FLAG(route->status, ROUTE_ENTRY_FAILED))
		rib_install_kernel(node, route, route);
}

static void resend_group(struct hash_bucket *bucket, void *single)
{
	struct nhg_hash_entry *group = bucket->data;

	if (CHECK_FLAG(group->flags, NEXTHOP_GROUP_INSTALLED | NEXTHOP_GROUP_QUEUED) &&
	    !CHECK_FLAG(group->flags, NEXTHOP_GROUP_RECURSIVE) && ZEBRA_NHG_CREATED(group) &&
	    zebra_nhg_depends_is_empty(group) == *(bool *)single &&
	    nexthops_have_labels(&group->nhg))
		dplane_nexthop_update(group);
}

void routes_resend(void)
{
	/* Groups go first: if their members are deleted, the kernel deletes them too. */
	hash_iterate(zrouter.nhgs_id, resend_group, &(bool){ false });
	hash_iterate(zrouter.nhgs_id, resend_group, &(bool){ true });
	routes_walk(resend_route, &(bool){ false });
}

static void resend_prefix(const struct prefix *prefix)
{
	struct route_node *node = route_node_lookup(
		zebra_vrf_table(family2afi(prefix->family), SAFI_UNICAST, VRF_DEFAULT), prefix);

	if (!node)
		return;
	visit_selected(node, resend_route, &(bool){ false });
	route_unlock_node(node);
}

static void resend_changed(struct event *event)
{
	if (backend_carries && all_changed)
		routes_walk(resend_route, &(bool){ false });
	else if (backend_carries)
		for (uint32_t i = 0; i < darr_len(changed); i++)
			resend_prefix(&changed[i]);
	darr_free(changed);
	all_changed = false;
}

/* After a moment, in which zebra may well send the route anyway. */
static int schedule_resend(const struct prefix *prefix)
{
	if (prefix)
		darr_push(changed, *prefix);
	else
		all_changed = true;
	event_add_timer_msec(zrouter.master, resend_changed, NULL, RESEND_MILLISECONDS,
			     &resend_timer);
	return 0;
}

int routes_schedule_resend(void)
{
	return schedule_resend(NULL);
}

/* Not every cure of a refusal is announced. The pause doubles while refusals go on. */
static void retry_refused(struct event *event)
{
	static time_t last_retry;
	time_t now = monotime(NULL);

	retry_pause = now - last_retry > 2 * retry_pause ? RETRY_SECONDS
							 : MIN(2 * retry_pause, MAX_RETRY_SECONDS);
	last_retry = now;
	if (backend_carries)
		routes_walk(resend_route, &(bool){ true });
}

void routes_schedule_retry(void)
{
	event_add_timer(zrouter.master, retry_refused, NULL, retry_pause, &retry_timer);
}

static int entry_freed(void)
{
	if (retry_timer && event_timer_remain_second(retry_timer) > RETRY_SECONDS) {
		event_cancel(&retry_timer);
		event_add_timer(zrouter.master, retry_refused, NULL, RETRY_SECONDS, &retry_timer);
	}
	return 0;
}

void routes_start(void)
{
	hook_register(mplsx_impose_port_changed, routes_schedule_resend);
	hook_register(mplsx_source_push_changed, schedule_resend);
	hook_register(mplsx_entry_freed, entry_freed);
}

void routes_finish(void)
{
	hook_unregister(mplsx_impose_port_changed, routes_schedule_resend);
	hook_unregister(mplsx_source_push_changed, schedule_resend);
	hook_unregister(mplsx_entry_freed, entry_freed);
	event_cancel(&retry_timer);
	event_cancel(&resend_timer);
	darr_free(changed);
}
