// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/log.h"
#include "lib/sockunion.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/match.h"

DEFINE_MTYPE_STATIC(MPLSX, MATCH, "MPLS address match");

/* Each takes a descriptor, and zebra needs its own. */
#define MAX_MEMBERSHIPS 512

struct matches_head matches = INIT_RBTREE_UNIQ(matches);

static unsigned int memberships;

int match_compare(const struct match *a, const struct match *b)
{
	return memcmp(&a->key, &b->key, sizeof(a->key));
}

struct mplsx_match_key match_key(enum mplsx_match_kind kind, const struct ipaddr *source,
				 const struct ipaddr *destination)
{
	struct mplsx_match_key key = { .kind = kind, .ip_version = address_version(destination) };

	address_to_table(key.ends.source, source);
	address_to_table(key.ends.destination, destination);
	return key;
}

struct ipaddr match_source(const struct mplsx_match_key *key)
{
	const uint32_t *words = key->ends.source;

	return address_from_table(words,
				  words[0] | words[1] | words[2] | words[3] ? key->ip_version : 0);
}

struct ipaddr match_destination(const struct mplsx_match_key *key)
{
	return address_from_table(key->ends.destination, key->ip_version);
}

struct match *match_find(const struct mplsx_match_key *key)
{
	return matches_find(&matches, &(struct match){ .key = *key });
}

bool match_has_room(const struct mplsx_match_key *key)
{
	return match_find(key) || matches_count(&matches) + 2 <= MPLSX_MAX_MATCHES;
}

static void store_address(struct sockaddr_storage *storage, const struct ipaddr *address)
{
	union sockunion *to = (union sockunion *)storage;

	to->sa.sa_family = ipaddr_family(address);
	address_to_table(IS_IPADDR_V4(address) ? (void *)&to->sin.sin_addr : &to->sin6.sin6_addr,
			 address);
}

static void leave(struct match *match)
{
	if (match->membership < 0)
		return;
	close(match->membership);
	match->membership = -1;
	memberships--;
}

static void join(struct match *match)
{
	struct ipaddr source = match_source(&match->key), group = match_destination(&match->key);
	struct group_source_req request = { .gsr_interface = match->value.ifindex };
	int level = IS_IPADDR_V4(&group) ? IPPROTO_IP : IPPROTO_IPV6;
	bool any = IS_IPADDR_NONE(&source);

	leave(match);
	if (!match->value.ifindex || !address_is_multicast(&group))
		return;
	errno = EMFILE;
	if (memberships < MAX_MEMBERSHIPS)
		match->membership = socket(ipaddr_family(&group), SOCK_DGRAM | SOCK_CLOEXEC, 0);
	memberships += match->membership >= 0;

	/* A struct group_req is the start of this one. */
	store_address(&request.gsr_group, &group);
	if (!any)
		store_address(&request.gsr_source, &source);
	if (match->membership < 0 ||
	    setsockopt(match->membership, level, any ? MCAST_JOIN_GROUP : MCAST_JOIN_SOURCE_GROUP,
		       &request, any ? sizeof(struct group_req) : sizeof(request))) {
		zlog_warn("Cannot join %pIA, so only what arrives unasked is forwarded: %s", &group,
			  safe_strerror(errno));
		leave(match);
	}
}

static void write_match(struct match *match)
{
	int result = backend->write_match(&match->key, &match->value);
	struct ipaddr destination = match_destination(&match->key);

	if (result)
		zlog_warn("Packets to %pIA are not taken into MPLS: %s", &destination,
			  safe_strerror(-result));
	join(match);
}

static struct match *store(const struct mplsx_match_key *key, const struct mplsx_match *value)
{
	struct match *match = match_find(key);
	struct space *old_space;

	if (!match) {
		match = XCALLOC(MTYPE_MATCH, sizeof(*match));
		match->key = *key;
		match->membership = -1;
		matches_add(&matches, match);
		multicast_users_change(1);
	}
	match->value = *value;

	old_space = match->space;
	match->space = key->kind == MPLSX_MATCH_IP_TUNNEL || key->kind == MPLSX_MATCH_GRE_TUNNEL
			       ? space_find_id(value->target)
			       : NULL;
	if (match->space)
		space_hold(match->space);
	space_put(old_space);
	return match;
}

void match_set(const struct mplsx_match_key *key, const struct mplsx_match *value)
{
	struct match *match = match_find(key);

	if (match && !match->stale && !memcmp(&match->value, value, sizeof(*value)))
		return;
	match = store(key, value);
	match->stale = false;
	if (backend)
		write_match(match);
	links_changed();
}

static void match_free(struct match *match)
{
	if (backend)
		backend->write_match(&match->key, NULL);
	leave(match);
	matches_del(&matches, match);
	space_put(match->space);
	XFREE(MTYPE_MATCH, match);
	multicast_users_change(-1);
	links_changed();
}

void match_unset(const struct mplsx_match_key *key)
{
	struct match *match = match_find(key);

	if (match)
		match_free(match);
}

void matches_write_all(void)
{
	struct match *match;

	frr_each (matches, &matches, match)
		write_match(match);
}

void match_adopt(const struct mplsx_match_key *key, const struct mplsx_match *value)
{
	struct match *match = store(key, value);

	match->stale = true;
	join(match);
}

void matches_sweep_stale(void)
{
	struct match *match;

	frr_each_safe (matches, &matches, match)
		if (match->stale)
			match_free(match);
}

void matches_close(void)
{
	struct match *match;

	matches_sweep_stale();
	frr_each (matches, &matches, match)
		leave(match);
}
