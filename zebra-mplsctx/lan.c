// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrevent.h"
#include "lib/printfrr.h"
#include "zebra/interface.h"
#include "zebra/zebra_router.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/context_label.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/root.h"

DEFINE_MTYPE_STATIC(MPLSX, LAN_MEMBER, "MPLS context label");

struct lan_members_head lan_members = INIT_RBTREE_UNIQ(lan_members);

static struct event *refresh_event;

int lan_member_compare(const struct lan_member *a, const struct lan_member *b)
{
	return strcmp(a->ifname, b->ifname) ?: ipaddr_cmp(&a->address, &b->address);
}

static struct lan_member member_key(const char *ifname, const struct ipaddr *neighbor)
{
	struct lan_member key = { .address.ipa_type = IPADDR_NONE };

	strlcpy(key.ifname, ifname, sizeof(key.ifname));
	if (neighbor)
		key.address = *neighbor;
	return key;
}

static struct lan_member *member_find(const char *ifname, const struct ipaddr *neighbor)
{
	struct lan_member key = member_key(ifname, neighbor);

	return lan_members_find(&lan_members, &key);
}

static bool is_neighbor(const struct lan_member *member)
{
	return !IS_IPADDR_NONE(&member->address);
}

mpls_label_t lan_own_label(const char *ifname)
{
	const struct lan_member *member = member_find(ifname, NULL);

	return member ? member->label : 0;
}

static void space_name_for(char name[MPLSX_NAME_SIZE], const char *ifname)
{
	snprintf(name, MPLSX_NAME_SIZE, INTERNAL_SPACE_PREFIX "%s", ifname);
}

struct space *lan_space(const char *ifname)
{
	char name[MPLSX_NAME_SIZE];
	struct space *space;

	space_name_for(name, ifname);
	space = space_find(name);
	return space && space_entries_count(&space->entries) ? space : NULL;
}

/* From our primary address, or from a neighbour's under the mask of our subnet that holds it. */
static const char *derive(const struct lan_member *member, struct interface *ifp,
			  mpls_label_t *label)
{
	struct prefix host = address_as_prefix(&member->address);
	struct connected *connected;

	if (IS_IPADDR_V6(&member->address))
		return "the neighbour has no IPv4 address";
	frr_each (if_connected, ifp->connected, connected) {
		const struct prefix *own = connected->address;

		if (own->family != AF_INET || !CHECK_FLAG(connected->conf, ZEBRA_IFC_REAL))
			continue;
		if (is_neighbor(member) ? prefix_match(own, &host)
					: !CHECK_FLAG(connected->flags, ZEBRA_IFA_SECONDARY))
			return context_label_derive(is_neighbor(member) ? host.u.prefix4
									: own->u.prefix4,
						    own->prefixlen, label);
	}
	return is_neighbor(member) ? "the interface has no IPv4 address in the neighbour's subnet"
				   : "the interface has no IPv4 address";
}

static const char *find_candidate(const struct lan_member *member, mpls_label_t *label)
{
	struct interface *ifp = interface_by_name(member->ifname);

	*label = 0;
	if (!ifp)
		return "the interface does not exist";
	if (!interface_has_ethernet(ifp))
		return "the interface is no LAN";
	if (member->wanted == CONTEXT_LABEL_AUTO)
		return derive(member, ifp, label);
	*label = member->wanted;
	return NULL;
}

static const struct lan_member *find_rival(const struct lan_member *member)
{
	struct lan_member first = member_key(member->ifname, NULL);

	for (const struct lan_member *other = lan_members_find_gteq(&lan_members, &first);
	     other && strmatch(other->ifname, member->ifname);
	     other = lan_members_const_next(&lan_members, other))
		if (other != member && other->candidate == member->candidate)
			return other;
	return NULL;
}

static void withdraw(struct lan_member *member)
{
	struct space *space = lan_space(member->ifname);

	if (!member->label)
		return;
	if (space && is_neighbor(member))
		entry_unset(space, member->label, OWNED_BY_CONFIG);
	member->label = 0;
	links_changed();
}

static const char *place_neighbor(const struct lan_member *member)
{
	struct space *target = root_space_by_name(member->space);
	const char *problem = "there are too many label spaces";
	char name[MPLSX_NAME_SIZE];
	struct space *space;

	space_name_for(name, member->ifname);
	space = space_get(name);
	if (space && target) {
		struct entry_spec spec = { .action = MPLSX_ACTION_CONTEXT, .space = target->name };

		problem = entry_set(space, member->candidate, OWNED_BY_CONFIG, &spec);
	}
	space_put(space);
	space_put(target);
	return problem;
}

static void set_error(struct lan_member *member, const char *error)
{
	if (*error && !strmatch(member->error, error)) {
		if (is_neighbor(member))
			zlog_warn("%pIA has no context label on %s: %s", &member->address,
				  member->ifname, error);
		else
			zlog_warn("This router has no context label on %s: %s", member->ifname,
				  error);
	}
	strlcpy(member->error, error, sizeof(member->error));
}

/* Two routers with one label would have their packets taken for each other's. */
static bool report_clash(struct lan_member *member)
{
	const struct lan_member *rival = find_rival(member);
	char text[sizeof(member->error)];

	if (!rival)
		return false;
	if (is_neighbor(rival))
		snprintfrr(text, sizeof(text), "label %u clashes with that of %pIA",
			   member->candidate, &rival->address);
	else
		snprintf(text, sizeof(text), "label %u clashes with our own", member->candidate);
	set_error(member, text);
	return true;
}

static void refresh(struct event *event)
{
	struct lan_member *member;

	frr_each (lan_members, &lan_members, member) {
		const char *problem = find_candidate(member, &member->candidate);

		if (problem)
			set_error(member, problem);
	}
	/* All old labels go before any new one comes, for two may have swapped. */
	frr_each (lan_members, &lan_members, member)
		if (member->candidate != member->label || (member->candidate && find_rival(member)))
			withdraw(member);
	frr_each (lan_members, &lan_members, member) {
		const char *problem;

		if (!member->candidate || report_clash(member))
			continue;
		problem = is_neighbor(member) ? place_neighbor(member) : NULL;
		set_error(member, problem ?: "");
		if (problem) {
			withdraw(member);
		} else if (!member->label) {
			member->label = member->candidate;
			links_changed();
		}
	}
}

static int schedule_refresh(void)
{
	if (lan_members_count(&lan_members))
		event_add_event(zrouter.master, refresh, NULL, 0, &refresh_event);
	return 0;
}

const char *lan_set(const char *ifname, const struct ipaddr *neighbor, struct owner owner,
		    mpls_label_t label, const char *space)
{
	struct lan_member *member = member_find(ifname, neighbor);

	if (label != CONTEXT_LABEL_AUTO && !IS_MPLS_UNRESERVED_LABEL(label))
		return "the label is reserved or out of range";
	if (member && !owner_may_replace(owner, member->owner))
		return "the context label is set by another";
	if (!member) {
		member = XCALLOC(MTYPE_LAN_MEMBER, sizeof(*member));
		*member = member_key(ifname, neighbor);
		lan_members_add(&lan_members, member);
		multicast_users_change(is_neighbor(member));
	}
	member->owner = owner;
	member->wanted = label;
	strlcpy(member->space, space ?: "", sizeof(member->space));
	schedule_refresh();
	return NULL;
}

static void member_free(struct lan_member *member)
{
	withdraw(member);
	multicast_users_change(-is_neighbor(member));
	lan_members_del(&lan_members, member);
	XFREE(MTYPE_LAN_MEMBER, member);
	schedule_refresh();
}

void lan_unset(const char *ifname, const struct ipaddr *neighbor, struct owner owner)
{
	struct lan_member *member = member_find(ifname, neighbor);

	if (member && owner_same(member->owner, owner))
		member_free(member);
}

void lans_free_owned(struct owner owner)
{
	struct lan_member *member;

	frr_each_safe (lan_members, &lan_members, member)
		if (owner_same(member->owner, owner))
			member_free(member);
}

static int interface_changed(ifindex_t ifindex)
{
	return schedule_refresh();
}

void lans_start(void)
{
	hook_register(zebra_if_changed, interface_changed);
	hook_register(mplsx_roots_changed, schedule_refresh);
}

void lans_finish(void)
{
	while (lan_members_count(&lan_members))
		member_free(lan_members_first(&lan_members));
	event_cancel(&refresh_event);
}
