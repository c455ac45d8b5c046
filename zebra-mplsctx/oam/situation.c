// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/vrf.h"
#include "zebra/zebra_mpls.h"
#include "zebra/zebra_vrf.h"

#include "frr-plugins/address.h"
#include "zebra-mplsctx/interfaces.h"
#include "zebra-mplsctx/oam/detour.h"
#include "zebra-mplsctx/oam/send.h"
#include "zebra-mplsctx/oam/situation.h"

const struct entry *situation_entry(const struct mplsx_punt *punt)
{
	struct space *space = space_find_id(punt->echo.key.space);

	return space && punt->echo.key.label ? entry_find(space, punt->echo.key.label) : NULL;
}

/* The data plane takes the paths of the best kind that an entry has. */
enum health {
	PATH_BROKEN,
	PATH_BYPASSED,
	PATH_WORKS,
};

static enum health health_of(const struct path *path)
{
	if (path->adjacency->value.state == MPLSX_ADJACENCY_UP)
		return PATH_WORKS;
	return detour_in_transit(path) ? PATH_BYPASSED : PATH_BROKEN;
}

static enum health best_health(const struct entry *entry)
{
	enum health best = PATH_BROKEN;

	for (unsigned int i = 0; i < entry->path_count; i++)
		best = MAX(best, health_of(&entry->paths[i]));
	return best;
}

static enum fate fate_of(const struct mplsx_punt *punt, const struct entry *entry)
{
	/* The second: it has gone since. */
	if (punt->echo.missed || (punt->echo.key.label && !entry))
		return FATE_NO_ENTRY;
	if (!entry || entry->action != MPLSX_ACTION_FORWARD)
		return FATE_ENDS;
	return best_health(entry) == PATH_BROKEN ? FATE_STUCK : FATE_SWITCHED;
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

/* Is the FEC's own label an implicit null under a tunnel's? A path has no nulls; zebra's LSP has.
 */
static bool ends_in_null(const struct entry *entry, const struct path *path)
{
	const struct zebra_nhlfe *nhlfe;
	const struct zebra_lsp *lsp;

	if (entry->owner.kind != OWNER_ZEBRA)
		return false;
	lsp = mpls_lsp_find(zebra_vrf_lookup_by_id(VRF_DEFAULT), entry->label);
	if (!lsp)
		return false;
	frr_each (nhlfe_list_const, &lsp->nhlfe_list, nhlfe) {
		const struct mpls_label_stack *stack = nhlfe->nexthop->nh_label;
		struct hop_spec hop;
		struct path its;

		if (stack && stack->num_labels && !hop_from_nexthop(&hop, nhlfe->nexthop) &&
		    path_like_hop(&its, &hop) && !path_compare(&its, path))
			return stack->label[stack->num_labels - 1] == MPLS_LABEL_IMPLICIT_NULL;
	}
	return false;
}

static void add_labels(struct echo_downstream *downstream, const struct path *path)
{
	for (unsigned int i = 0; i < path->depth; i++)
		downstream->labels[downstream->depth++].label = path->labels[i];
}

static void describe_path(struct echo_downstream *downstream, const struct entry *entry,
			  const struct path *path)
{
	const struct path *bypass = detour_in_transit(path);
	const struct adjacency *adjacency = (bypass ?: path)->adjacency;
	struct ipaddr gateway = adjacency_gateway(adjacency);

	_Static_assert(2 * MPLSX_MAX_PUSH < ECHO_MAX_LABELS, "no room for a path and its bypass");
	*downstream = (struct echo_downstream){
		.mtu = MIN(adjacency->value.mtu, UINT16_MAX + 0U),
		.link = { gateway, gateway },
	};
	if (IS_IPADDR_NONE(&gateway))
		downstream->link = echo_unknown_neighbor();
	if (bypass)
		add_labels(downstream, bypass);
	add_labels(downstream, path);
	if (!path->depth || ends_in_null(entry, path))
		downstream->labels[downstream->depth++].label = MPLS_LABEL_IMPLICIT_NULL;
	/* Those above it are a tunnel's. */
	downstream->labels[downstream->depth - 1].protocol = protocol_of(entry->owner);
}

void situation_tell_downstreams(struct echo *reply, const struct entry *entry,
				const struct echo *request, const struct situation *situation)
{
	enum health best = best_health(entry);

	for (unsigned int i = 0;
	     i < entry->path_count && reply->downstream_count < ECHO_MAX_DOWNSTREAMS; i++) {
		struct echo_downstream *downstream = &reply->downstreams[reply->downstream_count];

		if (health_of(&entry->paths[i]) != best)
			continue;
		describe_path(downstream, entry, &entry->paths[i]);
		echo_add_lower_labels(downstream, request, situation);
		reply->downstream_count++;
	}
}
