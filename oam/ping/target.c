// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/ioctl.h>

#include "frr-plugins/json_parts.h"
#include "oam/ping/daemon.h"
#include "oam/ping/job.h"
#include "oam/ping/target.h"
#include "oam/rules/verdict.h"

static uint32_t number(json_object *json, const char *key)
{
	return json_object_get_int64(json_part(json, key));
}

static struct ipaddr address(json_object *json, const char *key)
{
	struct ipaddr found;

	return str2ipaddr(json_text(json, key), &found) ? (struct ipaddr){} : found;
}

static size_t length(json_object *array)
{
	return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

/* NULL beyond the end. */
static json_object *at(json_object *array, size_t index)
{
	return index < length(array) ? json_object_array_get_idx(array, index) : NULL;
}

static void add_label(struct target *target, mpls_label_t label, enum echo_protocol protocol)
{
	if (target->first.depth < ECHO_MAX_LABELS)
		target->first.labels[target->first.depth++] =
			(struct echo_label){ label, protocol };
}

static void add_labels(struct target *target, json_object *labels, enum echo_protocol protocol)
{
	for (size_t i = 0; i < length(labels); i++)
		if (json_object_get_int(at(labels, i)) != MPLS_LABEL_IMPLICIT_NULL)
			add_label(target, json_object_get_int(at(labels, i)), protocol);
}

static void set_next_hop(struct target *target, struct ipaddr gateway, const char *interface)
{
	target->first.link = IS_IPADDR_NONE(&gateway) ? echo_unknown_neighbor()
						      : (struct echo_link){ gateway, gateway, 0 };
	strlcpy(target->interface, interface, sizeof(target->interface));
}

/* False if the user wants another. */
static bool take_next_hop(struct target *target, struct ipaddr gateway, const char *interface)
{
	if (!IS_IPADDR_NONE(&job.via) && !ipaddr_is_same(&job.via, &gateway))
		return false;
	set_next_hop(target, gateway, interface);
	return true;
}

/* A next hop that is recursive comes before those that it resolves to, which have all labels. */
static bool take_route(struct target *target, json_object *nexthops)
{
	json_object *nexthop, *own = NULL;

	for (size_t i = 0; (nexthop = at(nexthops, i)); i++) {
		if (!json_part(nexthop, "resolver"))
			own = json_part(nexthop, "labels");
		if (!length(own) || json_part(nexthop, "recursive") ||
		    !json_part(nexthop, "active") ||
		    !take_next_hop(target, address(nexthop, "ip"),
				   json_text(nexthop, "interfaceName")))
			continue;
		add_labels(target, json_part(nexthop, "labels"), ECHO_BY_UNKNOWN);
		if (json_object_get_int(at(own, length(own) - 1)) == MPLS_LABEL_IMPLICIT_NULL)
			add_label(target, MPLS_LABEL_IMPLICIT_NULL, ECHO_BY_UNKNOWN);
		if (target->first.depth)
			target->first.labels[target->first.depth - 1].protocol =
				job.kind == TARGET_BGP ? ECHO_BY_BGP : ECHO_BY_LDP;
		return true;
	}
	return false;
}

/* LDP labels the IGP's route, not those that steer the prefix into a tunnel. */
static bool is_wanted(const char *protocol)
{
	if (job.kind == TARGET_BGP)
		return strmatch(protocol, "bgp");
	return !strmatch(protocol, "bgp") && !strmatch(protocol, "ldp") &&
	       !strmatch(protocol, "rsvp");
}

static bool find_prefix(struct target *target, int zebra)
{
	char key[PREFIX_STRLEN];
	json_object *route;
	json_object *routes =
		json_part(daemon_show(zebra, "show %s route %pFX json",
				      job.prefix.family == AF_INET ? "ip" : "ipv6", &job.prefix),
			  prefix2str(&job.prefix, key, sizeof(key)));

	target->family = job.prefix.family;
	target->stack.fecs[target->stack.count++] = (struct echo_fec){
		.kind = job.kind == TARGET_BGP ? FEC_BGP : FEC_LDP,
		.prefix = job.prefix,
	};
	if (!length(routes))
		job_abandon("There is no route for %s", key);
	for (size_t i = 0; (route = at(routes, i)); i++) {
		if (!is_wanted(json_text(route, "protocol")) ||
		    !take_route(target, json_part(route, "nexthops")))
			continue;
		/* The request does not go by the route, and would pass where traffic does not. */
		if (json_flag(route, "failed"))
			job_abandon("The route for %s has failed to install", key);
		return true;
	}
	return false;
}

static void require_up(json_object *state, const char *kind)
{
	if (!state)
		job_abandon("There is no %s %s", kind, job.name);
	if (!strmatch(json_text(state, "state"), "up"))
		job_abandon("The %s %s is down: %s", kind, job.name, json_text(state, "reason"));
}

static json_object *find_row(json_object *rows, const char *key, const char *value)
{
	for (size_t i = 0; i < length(rows); i++)
		if (strmatch(json_text(at(rows, i), key), value))
			return at(rows, i);
	return NULL;
}

static bool find_tunnel(struct target *target)
{
	int rsvpd = daemon_connect("rsvpd");
	json_object *tunnels = daemon_show(rsvpd, "show mpls rsvp tunnel %s json", job.name);
	json_object *tunnel = find_row(json_part(tunnels, "tunnels"), "type", "p2p"), *lsps, *lsp;

	require_up(tunnel, "point-to-point tunnel");
	lsps = json_part(daemon_show(rsvpd, "show mpls rsvp lsp %s json", job.name), "lsps");
	for (size_t i = 0; (lsp = at(lsps, i)); i++) {
		if (!strmatch(json_text(lsp, "role"), "head") || !json_part(lsp, "outLabel") ||
		    number(lsp, "lspId") != number(tunnel, "lspId") ||
		    !strmatch(json_text(lsp, "type"), "p2p"))
			continue;
		target->family = AF_INET;
		target->stack.fecs[target->stack.count++] = (struct echo_fec){
			.kind = FEC_RSVP,
			.rsvp = { address(lsp, "destination"), address(lsp, "extendedTunnelId"),
				  address(lsp, "sender"), number(lsp, "tunnelId"),
				  number(lsp, "lspId") },
		};
		add_label(target, number(lsp, "outLabel"), ECHO_BY_RSVP);
		return take_next_hop(target, address(lsp, "nextHop"),
				     json_text(lsp, "outInterface"));
	}
	return false;
}

/* Each label has the FEC of its hop. So has a first one that is popped before it is sent. */
static void take_hops(struct target *target, json_object *hops)
{
	size_t count = MIN(length(hops), MIN(target->first.depth + 1, ECHO_MAX_FECS + 0U));

	for (size_t i = length(hops) - count; i < length(hops); i++) {
		struct echo_fec *fec = &target->stack.fecs[target->stack.count++];

		fec->kind = FEC_LDP;
		str2prefix(json_text(at(hops, i), "address"), &fec->prefix);
		target->family = fec->prefix.family;
	}
}

static bool find_source_route(struct target *target)
{
	json_object *routes =
		daemon_show(daemon_connect("ldpd"), "show mpls source-route %s json", job.name);
	json_object *route = find_row(json_part(routes, "sourceRoutes"), "name", job.name), *next;

	require_up(route, "source route");
	for (size_t i = 0; (next = at(json_part(route, "nextHops"), i)); i++) {
		if (!take_next_hop(target, address(next, "address"), json_text(next, "interface")))
			continue;
		add_labels(target, json_part(next, "labels"), ECHO_BY_LDP);
		take_hops(target,
			  json_part(json_part(route, json_text(route, "activePath")), "hops"));
		if (!target->first.depth)
			add_label(target, MPLS_LABEL_IMPLICIT_NULL, ECHO_BY_LDP);
		return true;
	}
	return false;
}

static uint16_t mtu_of(const char *interface, int any_socket)
{
	struct ifreq request = {};

	strlcpy(request.ifr_name, interface, sizeof(request.ifr_name));
	return ioctl(any_socket, SIOCGIFMTU, &request) ? 0 : MIN(request.ifr_mtu, UINT16_MAX);
}

static void format_stack(const struct echo_downstream *first, char text[MPLSX_STACK_TEXT_SIZE])
{
	mpls_label_t labels[MPLSX_MAX_PUSH];
	uint8_t depth = 0;

	for (size_t i = 0; i < first->depth && depth < MPLSX_MAX_PUSH; i++)
		if (first->labels[i].label != MPLS_LABEL_IMPLICIT_NULL)
			labels[depth++] = first->labels[i].label;
	mplsx_stack_format(labels, depth, text);
}

static void name_hop(struct target *target)
{
	const struct ipaddr *next_hop = &target->first.link.interface;
	char stack[MPLSX_STACK_TEXT_SIZE], gateway[IPADDR_STRING_SIZE] = "direct";

	format_stack(&target->first, stack);
	if (!IS_IPADDR_NONE(next_hop))
		ipaddr2str(next_hop, gateway, sizeof(gateway));
	snprintfrr(target->hop, sizeof(target->hop), "%s %s %s", target->interface, gateway, stack);
}

static void follow_bypass(struct target *target, int zebra)
{
	json_object *bypass = daemon_show(zebra, "find-mpls-bypass %s", target->hop);
	struct echo_downstream protected = target->first;

	if (!json_part(bypass, "labels"))
		return;
	/* The FEC of a label that is not sent would be taken for the bypass's. */
	fec_stack_keep(&target->stack, protected.depth);
	target->first =
		(struct echo_downstream){ .mtu = MIN(number(bypass, "mtu"), UINT16_MAX + 0U) };
	set_next_hop(target, address(bypass, "address"), json_text(bypass, "interface"));
	add_labels(target, json_part(bypass, "labels"), ECHO_BY_UNKNOWN);
	for (size_t i = 0; i < protected.depth; i++)
		add_label(target, protected.labels[i].label, protected.labels[i].protocol);
}

void target_find(struct target *target, int zebra)
{
	bool found;

	*target = (struct target){};
	if (job.kind == TARGET_RSVP)
		found = find_tunnel(target);
	else if (job.kind == TARGET_SOURCE_ROUTE)
		found = find_source_route(target);
	else
		found = find_prefix(target, zebra);
	if (!found && !IS_IPADDR_NONE(&job.via))
		job_abandon("%pIA is no next hop of %s", &job.via, job.name);
	if (!found)
		job_abandon("%s has no %s label", job.name, target_keywords[job.kind]);
	target->first.mtu = mtu_of(target->interface, zebra);
	name_hop(target);
	follow_bypass(target, zebra);
}
