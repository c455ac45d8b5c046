// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/address.h"
#include "frr-plugins/json_parts.h"
#include "frr-plugins/mplsx.pb-c.h"
#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/schedule.h"
#include "ldpd-ext/memory_group.h"
#include "ldpd-ext/route/bypass.h"
#include "ldpd-ext/route/describe.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, BYPASS, "LDP bypass");

PREDECL_RBTREE_UNIQ(bypasses);

struct bypass {
	struct bypasses_item item;
	struct protect_config config;
	bool configured;
	const struct route_config *route;

	/* The protected neighbour. This outlasts its session, which ends just when we are needed.
	 */
	struct in_addr router;
	struct label_range router_range;

	/* With one first hop. */
	struct resolution resolution;
	bool told;
	struct event *grace;
};

static int bypass_compare(const struct bypass *a, const struct bypass *b)
{
	return ipaddr_cmp(&a->config.address, &b->config.address)
		       ?: strcmp(a->config.interface, b->config.interface)
				  ?: numcmp(a->config.node, b->config.node);
}

DECLARE_RBTREE_UNIQ(bypasses, struct bypass, item, bypass_compare);

static struct bypasses_head bypasses = INIT_RBTREE_UNIQ(bypasses);

static bool is_up(const struct bypass *bypass)
{
	return !bypass->resolution.reason[0];
}

static ProtobufCBinaryData bytes_of(const struct ipaddr *address)
{
	return (ProtobufCBinaryData){ IS_IPADDR_V4(address) ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN,
				      (uint8_t *)&address->ip };
}

static void tell_zebra(struct bypass *bypass, bool withdraw)
{
	const struct stack *stack = &bypass->resolution.stack;
	const struct out_hop *first = stack->first.hops;
	Mplsx__Bypass message = MPLSX__BYPASS__INIT;
	Mplsx__NextHop next_hop = MPLSX__NEXT_HOP__INIT;
	mpls_label_t labels[MPLSX_MAX_PUSH];
	char interface[IFNAMSIZ];

	message.name = bypass->config.route;
	message.neighbor = bytes_of(&bypass->config.address);
	message.interface = bypass->config.interface;
	message.node = bypass->config.node;
	message.withdraw = withdraw;
	if (!withdraw) {
		message.next_hop = &next_hop;
		next_hop.address = bytes_of(&first->gateway);
		if (first->ifindex && if_indextoname(first->ifindex, interface))
			next_hop.interface = interface;
		next_hop.out_labels = labels;
		next_hop.n_out_labels = stack_labels(stack, first, first->pop, labels);
	}
	zebra_link_send_bypass(&message);
	bypass->told = true;
}

void bypass_configure(const struct protect_config *config, const struct route_config *route)
{
	struct bypass *bypass = bypasses_find(&bypasses, &(struct bypass){ .config = *config });

	if (!bypass) {
		bypass = XCALLOC(MTYPE_BYPASS, sizeof(*bypass));
		bypass->config = *config;
		resolution_fail(&bypass->resolution, "it has just been configured");
		bypasses_add(&bypasses, bypass);
	}
	bypass->told &= strmatch(config->route, bypass->config.route);
	bypass->config = *config;
	bypass->route = route;
	bypass->configured = true;
}

void bypasses_end_configuration(void)
{
	struct bypass *bypass;

	frr_each_safe (bypasses, &bypasses, bypass) {
		if (bypass->configured) {
			bypass->configured = false;
			continue;
		}
		if (is_up(bypass))
			tell_zebra(bypass, true);
		event_cancel(&bypass->grace);
		bypasses_del(&bypasses, bypass);
		XFREE(MTYPE_BYPASS, bypass);
	}
}

/* Returns whether it has a session. */
static bool identify_neighbor(struct bypass *bypass)
{
	const struct prefix host = address_as_prefix(&bypass->config.address);
	struct lde_nbr *peer;

	RB_FOREACH (peer, nbr_tree, &lde_nbrs) {
		if (peer_has_address(peer, &host)) {
			bypass->router = peer->id;
			bypass->router_range = peer_range(peer);
			return true;
		}
	}
	return false;
}

static bool resolve(const struct bypass *bypass, const struct hop_path *path,
		    struct resolution *result)
{
	const struct protect_config *config = &bypass->config;
	const struct obstacle obstacle = { config->address,
					   *config->interface ? if_nametoindex(config->interface)
							      : 0,
					   bypass->router, config->node };

	if (!bypass->router.s_addr)
		return resolution_fail(result, "no LDP neighbor has the address %pIA",
				       &config->address);
	path_resolve(path, bypass->route->unchecked, &obstacle, result);
	if (result->reason[0])
		return false;
	if (!config->node && !IPV4_ADDR_SAME(&result->stack.end, &bypass->router))
		return resolution_fail(result, "the path does not end at the neighbor, %pI4",
				       &bypass->router);
	/* zebra takes each of its labels in our range for a domain-wide one. */
	if (config->node && !(range_has(bypass->router_range, domain.range.low) &&
			      range_has(bypass->router_range, domain.range.high)))
		return resolution_fail(result, "%pI4 is not known to have this router's range",
				       &bypass->router);
	result->stack.first.count = 1;
	return true;
}

static void take(struct bypass *bypass, const struct resolution *next)
{
	bool was_up = is_up(bypass);

	event_cancel(&bypass->grace);
	bypass->told &= stack_same(&bypass->resolution.stack, &next->stack);
	bypass->resolution = *next;
	if (is_up(bypass) && (!was_up || !bypass->told))
		tell_zebra(bypass, false);
	if (was_up && !is_up(bypass)) {
		tell_zebra(bypass, true);
		zlog_warn("Source route %s no longer protects %pIA: %s", bypass->config.route,
			  &bypass->config.address, next->reason);
	}
}

static void grace_over(struct event *event)
{
	struct resolution lost = {};

	resolution_fail(&lost, "its path did not come back");
	take(EVENT_ARG(event), &lost);
	domain_review_later();
}

static void review(struct bypass *bypass)
{
	bool has_session = identify_neighbor(bypass);
	struct resolution primary = {}, standby = {};

	if (resolve(bypass, &bypass->route->path, &primary))
		take(bypass, &primary);
	else if (is_up(bypass) && !has_session && domain.range.low)
		/* What we knew of the path may have come through that very neighbour. */
		event_add_timer(master, grace_over, bypass, GRACE_SECONDS, &bypass->grace);
	else
		take(bypass,
		     resolve(bypass, &bypass->route->standby, &standby) ? &standby : &primary);
}

void bypasses_review(void)
{
	struct bypass *bypass;

	frr_each (bypasses, &bypasses, bypass)
		review(bypass);
}

void bypasses_replay(void)
{
	struct bypass *bypass;

	frr_each (bypasses, &bypasses, bypass)
		if (is_up(bypass))
			tell_zebra(bypass, false);
}

bool bypass_protects(const struct ipaddr *next_hop)
{
	const struct bypass *bypass;

	frr_each (bypasses_const, &bypasses, bypass)
		if (is_up(bypass) && !ipaddr_cmp(&bypass->config.address, next_hop))
			return true;
	return false;
}

void bypasses_describe(json_object *rows, const struct route_config *route)
{
	const struct bypass *bypass;

	frr_each (bypasses_const, &bypasses, bypass) {
		json_object *row;

		if (bypass->route != route)
			continue;
		row = append_object(rows);
		json_object_string_add(row, "protects", bypass->config.node ? "node" : "link");
		json_object_string_addf(row, "neighbor", "%pIA", &bypass->config.address);
		if (*bypass->config.interface)
			json_object_string_add(row, "interface", bypass->config.interface);
		describe_resolution(row, &bypass->resolution);
	}
}
