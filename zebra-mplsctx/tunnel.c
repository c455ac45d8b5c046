// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "zebra/interface.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/match.h"
#include "zebra-mplsctx/root.h"
#include "zebra-mplsctx/tunnel.h"

DEFINE_MTYPE_STATIC(MPLSX, TUNNEL, "MPLS tunnel");

/* No interface has this index, so nothing is accepted. */
#define MISSING_IFINDEX UINT32_MAX

struct tunnels_head tunnels = INIT_RBTREE_UNIQ(tunnels);

static struct event *refresh_event;

/* By destination first, so that those with one end stand together. */
int tunnel_compare(const struct tunnel *a, const struct tunnel *b)
{
	if (a->name[0] || b->name[0])
		return strcmp(a->name, b->name);
	return ipaddr_cmp(&a->spec.destination, &b->spec.destination)
		       ?: ipaddr_cmp(&a->spec.source, &b->spec.source)
				  ?: numcmp(a->spec.encapsulation, b->spec.encapsulation);
}

static struct tunnel *find(const char *name, const struct tunnel_spec *spec)
{
	struct tunnel wanted = {};

	if (name)
		strlcpy(wanted.name, name, sizeof(wanted.name));
	else
		wanted.spec = *spec;
	return tunnels_find(&tunnels, &wanted);
}

const struct tunnel *tunnel_find(const char *name)
{
	return *name ? find(name, NULL) : NULL;
}

struct mplsx_match_key tunnel_match_key(const struct tunnel *tunnel)
{
	return match_key((enum mplsx_match_kind)tunnel->spec.encapsulation, &tunnel->spec.source,
			 &tunnel->spec.destination);
}

static struct mplsx_match_key end_key(const struct tunnel *tunnel)
{
	return match_key(MPLSX_MATCH_TUNNEL_END, &(struct ipaddr){ .ipa_type = IPADDR_NONE },
			 &tunnel->spec.destination);
}

static void accept_tunnel(const struct tunnel *tunnel)
{
	const struct tunnel_spec *spec = &tunnel->spec;
	struct mplsx_match_key key = tunnel_match_key(tunnel), end = end_key(tunnel);
	struct space *space =
		spec->upstream ? root_space(&spec->source) : space_hold(&platform_space);
	struct mplsx_match value = { .upstream = spec->upstream };

	if (!space) {
		zlog_warn("The tunnel from %pIA is not accepted: there are too many label spaces",
			  &spec->source);
		match_unset(&key);
		return;
	}
	if (spec->ifname[0]) {
		const struct interface *ifp = interface_by_name(spec->ifname);

		value.ifindex = ifp ? (uint32_t)ifp->ifindex : MISSING_IFINDEX;
	}
	value.target = space->id;
	match_set(&key, &value);
	match_set(&end, &(struct mplsx_match){});
	space_put(space);
}

static void refresh(struct event *event)
{
	const struct tunnel *tunnel;

	frr_each (tunnels_const, &tunnels, tunnel)
		if (!tunnel->name[0])
			accept_tunnel(tunnel);
}

/* After the transaction, in which a tunnel may come before the space of its root. */
static int schedule_refresh(void)
{
	if (tunnels_count(&tunnels))
		event_add_event(zrouter.master, refresh, NULL, 0, &refresh_event);
	return 0;
}

static const char *spec_problem(const struct tunnel_spec *spec)
{
	if (IS_IPADDR_NONE(&spec->source) || spec->source.ipa_type != spec->destination.ipa_type)
		return "a tunnel has two addresses of one family";
	if (address_is_multicast(&spec->source) || ipaddr_is_zero(&spec->source) ||
	    ipaddr_is_zero(&spec->destination))
		return "a tunnel's address names no router";
	if (address_is_multicast(&spec->destination) && !spec->ifname[0])
		return "a tunnel to a group needs an interface";
	return NULL;
}

const char *tunnel_set(const char *name, struct owner owner, const struct tunnel_spec *spec)
{
	struct tunnel *tunnel = find(name, spec);
	struct mplsx_match_key key = tunnel_match_key(&(struct tunnel){ .spec = *spec });
	const char *problem = spec_problem(spec);

	if (!problem && tunnel && !owner_may_replace(owner, tunnel->owner))
		problem = "the tunnel is taken";
	if (!problem && !name && !match_has_room(&key))
		problem = "there are too many groups and tunnels";
	if (problem) {
		if (owner.kind == OWNER_CONFIG)
			zlog_warn("The tunnel to %pIA is not set up: %s", &spec->destination,
				  problem);
		return problem;
	}

	if (!tunnel) {
		tunnel = XCALLOC(MTYPE_TUNNEL, sizeof(*tunnel));
		strlcpy(tunnel->name, name ?: "", sizeof(tunnel->name));
		tunnel->spec = *spec;
		tunnels_add(&tunnels, tunnel);
	}
	tunnel->spec = *spec;
	tunnel->owner = owner;
	links_changed();
	schedule_refresh();
	return NULL;
}

static bool ends_with(const struct tunnel *other, const struct tunnel *tunnel)
{
	return other && !other->name[0] &&
	       !ipaddr_cmp(&other->spec.destination, &tunnel->spec.destination);
}

static void tunnel_free(struct tunnel *tunnel)
{
	struct mplsx_match_key key = tunnel_match_key(tunnel), end = end_key(tunnel);

	if (!tunnel->name[0]) {
		match_unset(&key);
		if (!ends_with(tunnels_prev(&tunnels, tunnel), tunnel) &&
		    !ends_with(tunnels_next(&tunnels, tunnel), tunnel))
			match_unset(&end);
	}
	tunnels_del(&tunnels, tunnel);
	XFREE(MTYPE_TUNNEL, tunnel);
	links_changed();
}

void tunnel_unset(const char *name, struct owner owner, const struct tunnel_spec *spec)
{
	struct tunnel *tunnel = find(name, spec);

	if (tunnel && owner_same(tunnel->owner, owner))
		tunnel_free(tunnel);
}

void tunnels_free_owned(struct owner owner)
{
	struct tunnel *tunnel;

	frr_each_safe (tunnels, &tunnels, tunnel)
		if (owner_same(tunnel->owner, owner))
			tunnel_free(tunnel);
}

static int interface_changed(ifindex_t ifindex)
{
	return schedule_refresh();
}

void tunnels_start(void)
{
	hook_register(zebra_if_changed, interface_changed);
	hook_register(mplsx_roots_changed, schedule_refresh);
}

void tunnels_finish(void)
{
	while (tunnels_count(&tunnels))
		tunnel_free(tunnels_first(&tunnels));
	event_cancel(&refresh_event);
}
