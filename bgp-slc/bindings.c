// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Thousands of paths hold the same binding, and counting them would cost memory
 * in each. Instead one route is each binding's witness, and the tables are
 * searched only when a witness changes.
 */
#include <zebra.h>

#include "lib/jhash.h"
#include "lib/typesafe.h"

#include "bgpd/bgpd.h"
#include "bgpd/bgp_attr.h"
#include "bgpd/bgp_route.h"
#include "bgpd/bgp_hooks.h"

#include "bgp-slc/bindings.h"
#include "bgp-slc/path.h"
#include "frr-plugins/zebra_link.h"

#define REVIEW_DELAY_SECONDS 1

DEFINE_MTYPE_STATIC(BGPD, SLC_BINDING, "Source label binding");

PREDECL_HASH(known);
PREDECL_RBTREE_NONUNIQ(witnessed);

struct binding {
	struct known_item known_item;
	struct witnessed_item witnessed_item;
	struct slc_binding key;
	/* A struct bgp_dest, only ever compared; 0 while a review has not found one. */
	uintptr_t witness;
	time_t witness_since;
};

static int compare_keys(const struct binding *a, const struct binding *b)
{
	return numcmp(a->key.label, b->key.label) ?: ipaddr_cmp(&a->key.router, &b->key.router);
}

static uint32_t hash_key(const struct binding *binding)
{
	return jhash(&binding->key.router, sizeof(binding->key.router), binding->key.label);
}

static int compare_witnesses(const struct binding *a, const struct binding *b)
{
	return numcmp(a->witness, b->witness);
}

DECLARE_HASH(known, struct binding, known_item, compare_keys, hash_key);
DECLARE_RBTREE_NONUNIQ(witnessed, struct binding, witnessed_item, compare_witnesses);

static struct known_head known = INIT_HASH(known);
static struct witnessed_head witnessed = INIT_RBTREE_NONUNIQ(witnessed);
static struct event *review_timer;

static void tell_zebra(const struct binding *binding, bool withdraw)
{
	zebra_link_send_binding(binding->key.label, &binding->key.router, withdraw);
}

static void forget(struct binding *binding)
{
	known_del(&known, binding);
	XFREE(MTYPE_SLC_BINDING, binding);
}

static void note(const struct slc_binding *key, const struct bgp_path_info *pi)
{
	struct binding wanted = { .key = *key };
	struct binding *binding = known_find(&known, &wanted);

	if (!binding) {
		binding = XCALLOC(MTYPE_SLC_BINDING, sizeof(*binding));
		binding->key = *key;
		known_add(&known, binding);
		tell_zebra(binding, false);
	}
	if (binding->witness) {
		/* The oldest path is the least likely to change. */
		if (binding->witness_since <= pi->uptime)
			return;
		witnessed_del(&witnessed, binding);
	}
	binding->witness = (uintptr_t)pi->net;
	binding->witness_since = pi->uptime;
	witnessed_add(&witnessed, binding);
}

static void note_route(struct bgp_dest *dest)
{
	struct slc_path path;

	for (struct bgp_path_info *pi = bgp_dest_get_bgp_path_info(dest); pi; pi = pi->next) {
		if (CHECK_FLAG(pi->flags, BGP_PATH_UNUSEABLE) || !path_examine(pi, &path))
			continue;
		for (size_t i = 0; i < path.value.binding_count; i++)
			note(&path.value.bindings[i], pi);
	}
}

static void note_table(struct bgp_table *table)
{
	for (struct bgp_dest *dest = bgp_table_top(table); dest; dest = bgp_route_next(dest))
		note_route(dest);
}

static void note_family(struct bgp *bgp, afi_t afi)
{
	struct bgp_dest *rd;

	note_table(bgp->rib[afi][SAFI_UNICAST]);
	for (rd = bgp_table_top(bgp->rib[afi][SAFI_MPLS_VPN]); rd; rd = bgp_route_next(rd))
		if (bgp_dest_get_bgp_table_info(rd))
			note_table(bgp_dest_get_bgp_table_info(rd));
}

static void review(struct event *event)
{
	struct bgp *bgp = bgp_get_default();
	struct binding *binding;

	while ((binding = witnessed_pop(&witnessed)))
		binding->witness = 0;
	if (bgp && slc_settings.enabled) {
		note_family(bgp, AFI_IP);
		note_family(bgp, AFI_IP6);
	}
	frr_each_safe (known, &known, binding) {
		if (!binding->witness) {
			tell_zebra(binding, true);
			forget(binding);
		}
	}
}

void bindings_review(void)
{
	event_add_timer(bm->master, review, NULL, REVIEW_DELAY_SECONDS, &review_timer);
}

static bool is_witness(const struct bgp_dest *dest)
{
	struct binding before = { .witness = (uintptr_t)dest + 1 };
	const struct binding *last = witnessed_find_lt(&witnessed, &before);

	return last && last->witness == (uintptr_t)dest;
}

static int route_changed(struct bgp *bgp, afi_t afi, safi_t safi, struct bgp_dest *dest)
{
	if (!slc_settings.enabled || bgp->inst_type != BGP_INSTANCE_TYPE_DEFAULT ||
	    (safi != SAFI_UNICAST && safi != SAFI_MPLS_VPN))
		return 0;
	if (is_witness(dest))
		bindings_review();
	note_route(dest);
	return 0;
}

void bindings_replay(void)
{
	struct binding *binding;

	frr_each (known, &known, binding)
		tell_zebra(binding, false);
}

void bindings_start(void)
{
	hook_register(bgp_paths_evaluated, route_changed);
}

void bindings_finish(void)
{
	struct binding *binding;

	hook_unregister(bgp_paths_evaluated, route_changed);
	event_cancel(&review_timer);
	while ((binding = witnessed_pop(&witnessed)))
		forget(binding);
	witnessed_fini(&witnessed);
	known_fini(&known);
}
