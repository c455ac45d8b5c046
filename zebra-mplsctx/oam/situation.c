// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/vrf.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/oam/situation.h"

const struct entry *situation_entry(const struct mplsx_punt *punt)
{
	struct space *space = space_find_id(punt->echo.key.space);

	return space && punt->echo.key.label ? entry_find(space, punt->echo.key.label) : NULL;
}

static bool works(const struct path *path)
{
	return path->adjacency->value.state == MPLSX_ADJACENCY_UP;
}

static enum fate fate_of(const struct mplsx_punt *punt, const struct entry *entry)
{
	/* The second: it has gone since. */
	if (punt->echo.missed || (punt->echo.key.label && !entry))
		return FATE_NO_ENTRY;
	if (!entry || entry->action != MPLSX_ACTION_FORWARD)
		return FATE_ENDS;
	for (unsigned int i = 0; i < entry->path_count; i++)
		if (works(&entry->paths[i]))
			return FATE_SWITCHED;
	return FATE_STUCK;
}

static bool has_address(const struct interface *ifp, const struct ipaddr *address)
{
	struct prefix host = address_as_prefix(address);
	const struct connected *connected;

	frr_each (if_connected_const, ifp->connected, connected)
		if (connected->address->family == host.family &&
		    !memcmp(&connected->address->u.prefix, &host.u.prefix, prefix_blen(&host)))
			return true;
	return false;
}

static bool is_here(const struct echo_link *link, const struct interface *in)
{
	struct ipaddr router_id = own_router_id();

	return (ipaddr_is_same(&link->router, &router_id) || is_own_address(&link->router)) &&
	       (IS_IPADDR_NONE(&link->interface) || has_address(in, &link->interface));
}

static struct echo_link own_link(struct interface *in, int family)
{
	struct echo_link link = { .index = in->ifindex };

	own_address(family, &link.router);
	if (!interface_source(in, family, &link.interface) || !has_address(in, &link.interface))
		link.interface = (struct ipaddr){};
	return link;
}

static bool leads_into_vrf(const struct entry *entry)
{
	return entry && (entry->flags & MPLSX_ENTRY_EGRESS ||
			 (entry->action == MPLSX_ACTION_LOOKUP &&
			  entry->paths->adjacency->value.key.ifname[0]));
}

bool situation_read(struct situation *situation, const struct mplsx_punt *punt,
		    const struct labelled *packet, const struct echo *request)
{
	struct interface *in = interface_by_index((ifindex_t)punt->in_ifindex);
	struct reader stack = { packet->stack, packet->stack_size, false };
	const struct entry *entry = situation_entry(punt);
	struct echo_arrival *arrival = &situation->arrival;

	if (!in || in->vrf->vrf_id != VRF_DEFAULT || leads_into_vrf(entry))
		return false;
	*situation = (struct situation){
		.arrival.link = own_link(in, packet->ip_version == 4 ? AF_INET : AF_INET6),
		.fate = fate_of(punt, entry),
		.label = punt->echo.key.label,
		.is_expected_here =
			request->downstream_count && is_here(&request->downstreams->link, in),
	};
	while (stack.size)
		arrival->stack[arrival->depth++] = read_number_of(&stack, LSE_SIZE);
	situation->depth = arrival->depth + 1 - punt->echo.consumed;
	return true;
}

static enum echo_protocol protocol_of(struct owner owner)
{
	switch (owner.protocol) {
	case ZEBRA_ROUTE_LDP:
		return ECHO_BY_LDP;
	case ZEBRA_ROUTE_BGP:
		return ECHO_BY_BGP;
	case ZEBRA_ROUTE_RSVP:
		return ECHO_BY_RSVP;
	case ZEBRA_ROUTE_STATIC:
		return ECHO_BY_STATIC;
	default:
		return owner.kind == OWNER_CONFIG ? ECHO_BY_STATIC : ECHO_BY_UNKNOWN;
	}
}

static void describe_path(struct echo_downstream *downstream, const struct path *path,
			  struct owner owner)
{
	struct ipaddr gateway = adjacency_gateway(path->adjacency);

	*downstream = (struct echo_downstream){
		.mtu = MIN(path->adjacency->value.mtu, UINT16_MAX + 0U),
		.link = { gateway, gateway },
		.depth = MAX(path->depth, 1),
		.labels[0].label = MPLS_LABEL_IMPLICIT_NULL,
	};
	if (IS_IPADDR_NONE(&gateway))
		downstream->link = echo_unknown_neighbor();
	for (unsigned int i = 0; i < path->depth; i++)
		downstream->labels[i].label = path->labels[i];
	/* Those above it are a tunnel's. */
	downstream->labels[downstream->depth - 1].protocol = protocol_of(owner);
}

void situation_tell_downstreams(struct echo *reply, const struct entry *entry,
				const struct echo *request, const struct situation *situation)
{
	for (unsigned int i = 0;
	     i < entry->path_count && reply->downstream_count < ECHO_MAX_DOWNSTREAMS; i++) {
		struct echo_downstream *downstream = &reply->downstreams[reply->downstream_count];

		if (!works(&entry->paths[i]) && situation->fate != FATE_STUCK)
			continue;
		describe_path(downstream, &entry->paths[i], entry->owner);
		echo_add_lower_labels(downstream, request, situation);
		reply->downstream_count++;
	}
}
