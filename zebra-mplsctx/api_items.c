// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/address.h"
#include "frr-plugins/names.h"
#include "zebra-mplsctx/api_items.h"
#include "zebra-mplsctx/bypass.h"
#include "zebra-mplsctx/domain_range.h"
#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/multicast.h"
#include "zebra-mplsctx/port_config.h"
#include "zebra-mplsctx/reservation.h"
#include "zebra-mplsctx/root.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/source_push.h"
#include "zebra-mplsctx/tunnel.h"
#include "zebra-mplsctx/upstream_label.h"

#define BAD_ADDRESS	"an address has 4 or 16 octets"
#define TOO_MANY_HOPS	"an entry has 1 to 256 next hops or branches"
#define TOO_MANY_SPACES "there are too many label spaces"
#define RESERVED_LABEL	"the label is reserved or out of range"

/* Of the item at hand. */
static struct hop_spec hops[MPLSX_MAX_PATHS];

struct owner api_owner(const struct zserv *client)
{
	return (struct owner){ .kind = OWNER_CLIENT,
			       .protocol = client->proto,
			       .id = client->sock };
}

static struct ipaddr address_of(ProtobufCBinaryData bytes)
{
	return address_from_bytes(bytes.data, bytes.len);
}

/* An address that may be left out. */
static bool is_malformed(ProtobufCBinaryData bytes)
{
	return bytes.len && address_of(bytes).ipa_type == IPADDR_NONE;
}

static const char *optional(const char *text)
{
	return *text ? text : NULL;
}

static const char *optional_device_problem(const char *name)
{
	return *name ? mplsx_device_name_problem(name) : NULL;
}

static const char *space_problem(const char *name)
{
	struct ipaddr root;

	return root_name_parse(name, &root) ? mplsx_root_problem(&root)
					    : mplsx_space_name_problem(name);
}

static const char *read_labels(struct hop_spec *hop, const Mplsx__NextHop *message)
{
	hop->upstream_label = message->upstream_label != 0;
	if (message->n_out_labels + hop->upstream_label > MPLSX_MAX_PUSH)
		return "it pushes more than 16 labels";
	for (size_t i = 0; i < message->n_out_labels; i++) {
		mpls_label_t label = message->out_labels[i];

		if (label < MPLS_LABEL_UNRESERVED_MIN && label != MPLS_LABEL_IPV4_EXPLICIT_NULL &&
		    label != MPLS_LABEL_IPV6_EXPLICIT_NULL)
			return "an out-label is reserved";
		hop->labels[hop->depth++] = label;
	}
	if (hop->upstream_label)
		hop->labels[hop->depth++] = message->upstream_label;
	return NULL;
}

static const char *read_place(struct hop_spec *hop, const Mplsx__NextHop *message)
{
	if (message->kind == MPLSX__NEXT_HOP__KIND__VIA) {
		hop->gateway = address_of(message->address);
		hop->ifname = optional(message->interface);
		if (IS_IPADDR_NONE(&hop->gateway))
			return BAD_ADDRESS;
		return optional_device_problem(message->interface)
			       ?: mplsx_next_hop_problem(&hop->gateway, hop->ifname);
	}
	if (message->kind == MPLSX__NEXT_HOP__KIND__LAN) {
		hop->kind = HOP_LAN;
		hop->ifname = message->interface;
	} else if (message->kind == MPLSX__NEXT_HOP__KIND__TUNNEL) {
		hop->kind = HOP_TUNNEL;
		hop->ifname = message->tunnel;
	} else {
		return "a next hop is of an unknown kind";
	}
	return mplsx_device_name_problem(hop->ifname);
}

static const char *read_hops(Mplsx__NextHop *const *messages, size_t count)
{
	if (count > MPLSX_MAX_PATHS)
		return TOO_MANY_HOPS;
	for (size_t i = 0; i < count; i++) {
		const char *problem;

		hops[i] = (struct hop_spec){};
		problem = read_place(&hops[i], messages[i]) ?: read_labels(&hops[i], messages[i]);
		if (problem)
			return problem;
	}
	return NULL;
}

static const char *read_tree(struct entry_spec *spec, const Mplsx__Replicate *message)
{
	if (message->lookup && *message->context)
		return "a bud either looks up the payload or selects a space";
	spec->action = MPLSX_ACTION_REPLICATE;
	spec->flags = message->lookup ? MPLSX_ENTRY_BUD_LOOKUP : 0;
	spec->space = optional(message->context);
	spec->hop_count = message->n_branches;
	return read_hops(message->branches, message->n_branches);
}

static const char *read_action(struct entry_spec *spec, const Mplsx__Entry *message)
{
	switch (message->action_case) {
	case MPLSX__ENTRY__ACTION_LOOKUP:
		spec->action = MPLSX_ACTION_LOOKUP;
		spec->vrf = optional(message->lookup->vrf);
		return optional_device_problem(message->lookup->vrf);
	case MPLSX__ENTRY__ACTION_CONTEXT:
		spec->action = MPLSX_ACTION_CONTEXT;
		spec->space = message->context;
		return NULL;
	case MPLSX__ENTRY__ACTION_REPLICATE:
		return read_tree(spec, message->replicate);
	default:
		spec->action = MPLSX_ACTION_FORWARD;
		spec->hop_count = message->forward->n_next_hops;
		return read_hops(message->forward->next_hops, message->forward->n_next_hops);
	}
}

static const char *set_entry(const struct zserv *client, struct space *space,
			     const Mplsx__Entry *message)
{
	struct entry_spec spec = { .hops = hops };
	struct space *target = NULL;
	const char *problem;
	struct ipaddr root;

	if (!IS_MPLS_UNRESERVED_LABEL(message->label))
		return RESERVED_LABEL;
	if (space == &platform_space && !reservation_held_by(client, message->label))
		return "the label manager has not given the label to this daemon";
	problem = read_action(&spec, message) ?: spec.space ? space_problem(spec.space) : NULL;
	if (problem)
		return problem;
	spec.by_root = root_name_parse(message->label_space, &root);
	if (spec.space) {
		spec.target_by_root = root_name_parse(spec.space, &root);
		target = root_space_by_name(spec.space);
		if (!target)
			return TOO_MANY_SPACES;
		spec.space = target->name;
	}
	problem = entry_set(space, message->label, api_owner(client), &spec);
	space_put(target);
	if (problem)
		return problem;

	/* Told of a refusal, the daemon must be able to count on the label being unused. */
	problem = entry_find(space, message->label)->error;
	if (problem)
		entry_unset(space, message->label, api_owner(client));
	return problem;
}

const char *api_entry(const struct zserv *client, const Mplsx__Entry *message)
{
	const char *name = message->label_space;
	const char *problem = *name ? space_problem(name) : NULL;
	struct space *space;

	if (problem)
		return problem;
	space = *name ? root_space_by_name(name) : space_hold(&platform_space);
	if (!space)
		return TOO_MANY_SPACES;
	if (message->action_case == MPLSX__ENTRY__ACTION__NOT_SET)
		entry_unset(space, message->label, api_owner(client));
	else
		problem = set_entry(client, space, message);
	space_put(space);
	return problem;
}

const char *api_route(struct owner owner, const Mplsx__MulticastRoute *message)
{
	struct ipaddr source = address_of(message->source), group = address_of(message->group);

	if (is_malformed(message->source))
		return BAD_ADDRESS;
	if (message->n_branches && !message->source.len && !*message->interface)
		return "a route from any source needs an interface";
	return optional_device_problem(message->interface)
		       ?: read_hops(message->branches, message->n_branches)
				  ?: multicast_route_set(&source, &group, optional(message->interface),
							 owner, hops, message->n_branches);
}

const char *api_delivery(struct owner owner, const Mplsx__Delivery *message)
{
	size_t count = message->n_interfaces + message->n_local_interfaces;
	struct ipaddr group = address_of(message->group);

	if (count > MPLSX_MAX_PATHS)
		return TOO_MANY_HOPS;
	for (size_t i = 0; i < count; i++) {
		bool local = i >= message->n_interfaces;
		const char *ifname = local ? message->local_interfaces[i - message->n_interfaces]
					   : message->interfaces[i];
		const char *problem = mplsx_device_name_problem(ifname);

		if (problem)
			return problem;
		hops[i] = (struct hop_spec){ .kind = local ? HOP_SOCKETS : HOP_INTERFACE,
					     .ifname = ifname };
	}
	return multicast_delivery_set(&group, owner, hops, count);
}

const char *api_tunnel(struct owner owner, const Mplsx__Tunnel *message)
{
	struct tunnel_spec spec = {
		.encapsulation = message->gre ? MPLSX_ENCAPSULATION_GRE : MPLSX_ENCAPSULATION_IP,
		.source = address_of(message->source),
		.destination = address_of(message->destination),
		.upstream = message->upstream_labels,
		.ttl = message->ttl,
		.mtu = message->mtu,
	};
	const char *problem = optional_device_problem(message->name)
				      ?: optional_device_problem(message->interface);

	if (problem)
		return problem;
	if (message->ttl > UINT8_MAX || message->mtu > UINT16_MAX)
		return "the TTL or the MTU is out of range";
	strlcpy(spec.ifname, message->interface, sizeof(spec.ifname));
	if (!message->withdraw)
		return tunnel_set(optional(message->name), owner, &spec);
	tunnel_unset(optional(message->name), owner, &spec);
	return NULL;
}

const char *api_context_label(struct owner owner, const Mplsx__ContextLabel *message)
{
	struct ipaddr address = address_of(message->neighbor);
	const struct ipaddr *neighbor = message->neighbor.len ? &address : NULL;
	const char *problem = mplsx_device_name_problem(message->interface);

	if (problem || is_malformed(message->neighbor))
		return problem ?: BAD_ADDRESS;
	if (message->withdraw) {
		lan_unset(message->interface, neighbor, owner);
		return NULL;
	}
	if (!neighbor)
		return lan_set(message->interface, NULL, owner, message->label, NULL);
	return space_problem(message->label_space)
		       ?: lan_set(message->interface, neighbor, owner, message->label,
				  message->label_space);
}

const char *api_link(struct owner owner, const Mplsx__Link *message)
{
	struct port_settings settings = {
		.mac_label = message->zero_mac ? 0 : message->mac_label ?: DEFAULT_MAC_LABEL,
		.upstream_labels = message->upstream_labels,
	};
	const char *problem = mplsx_device_name_problem(message->interface);

	if (!problem && *message->label_space)
		problem = space_problem(message->label_space);
	if (!problem && message->mac_label > MPLSX_MAX_PUSH + 1)
		problem = "no stack has a label so far down";
	strlcpy(settings.space, message->label_space, sizeof(settings.space));
	return problem
		       ?: port_configure(message->interface, owner,
					 message->withdraw ? NULL : &settings);
}

const char *api_binding(struct owner owner, const Mplsx__SourceBinding *message)
{
	struct ipaddr address = address_of(message->address);

	if (!message->withdraw)
		return source_bind(message->label, &address, owner);
	source_unbind(message->label, &address, owner);
	return NULL;
}

const char *api_capability(struct owner owner, const Mplsx__FecCapability *message)
{
	struct ipaddr address = address_of(message->prefix);
	struct prefix fec;

	if (IS_IPADDR_NONE(&address))
		return BAD_ADDRESS;
	fec = address_as_prefix(&address);
	if (message->prefix_length > fec.prefixlen)
		return "the prefix is longer than its address";
	fec.prefixlen = message->prefix_length;
	apply_mask(&fec);
	fec_capability_set(&fec, owner, message->capable);
	return NULL;
}

const char *api_domain_range(struct owner owner, const Mplsx__DomainRange *message)
{
	if (!message->low && !message->high)
		return domain_range_set(owner, (struct mplsx_label_range){});
	if (!IS_MPLS_UNRESERVED_LABEL(message->low) || !IS_MPLS_UNRESERVED_LABEL(message->high))
		return RESERVED_LABEL;
	if (message->low > message->high)
		return "the range ends before it starts";
	return domain_range_set(owner, (struct mplsx_label_range){
					       message->low, message->high - message->low + 1 });
}

const char *api_bypass(struct owner owner, const Mplsx__Bypass *message)
{
	struct bypass_key key = { .neighbor = address_of(message->neighbor),
				  .node = message->node };
	const char *problem = optional_device_problem(message->interface);

	if (problem || IS_IPADDR_NONE(&key.neighbor))
		return problem ?: BAD_ADDRESS;
	strlcpy(key.ifname, message->interface, sizeof(key.ifname));
	if (message->withdraw) {
		bypass_unset(&key, owner);
		return NULL;
	}
	if (!message->next_hop)
		return "a bypass needs a next hop";
	return mplsx_next_hop_problem(&key.neighbor, optional(message->interface))
		       ?: read_hops(&message->next_hop, 1)
				  ?: bypass_set(&key, owner, message->name, hops);
}

void api_withdraw_all(struct owner owner)
{
	domain_range_orphan(owner);
	bypasses_free_owned(owner);
	flows_free_owned(owner);
	entries_free_owned(owner);
	tunnels_free_owned(owner);
	lans_free_owned(owner);
	port_configs_free_owned(owner);
	upstream_labels_release_owned(owner);
	sources_unbind_owned(owner);
	fec_capabilities_clear_owned(owner);
}
