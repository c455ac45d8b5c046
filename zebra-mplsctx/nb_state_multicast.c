// SPDX-License-Identifier: GPL-2.0-or-later
/* The state of context labels and tunnels. */
#include <zebra.h>

#include "zebra-mplsctx/lan.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_state.h"
#include "zebra-mplsctx/tunnel.h"

const void *state_lan_next(struct nb_cb_get_next_args *args)
{
	const struct lan_member *member = args->list_entry;

	return member ? lan_members_const_next(&lan_members, member)
		      : lan_members_const_first(&lan_members);
}

STATE_LEAF(lan_interface)
{
	const struct lan_member *member = args->list_entry;

	return text_if_any(args, member->ifname);
}

STATE_LEAF(lan_neighbor)
{
	const struct lan_member *member = args->list_entry;

	return address_if_any(args, &member->address);
}

STATE_LEAF(lan_space)
{
	const struct lan_member *member = args->list_entry;

	return text_if_any(args, member->space);
}

STATE_LEAF(lan_label)
{
	const struct lan_member *member = args->list_entry;

	return label_if_any(args, member->label);
}

STATE_LEAF(lan_error)
{
	const struct lan_member *member = args->list_entry;

	return text_if_any(args, member->error);
}

const void *state_tunnel_next(struct nb_cb_get_next_args *args)
{
	const struct tunnel *tunnel = args->list_entry;

	return tunnel ? tunnels_const_next(&tunnels, tunnel) : tunnels_const_first(&tunnels);
}

STATE_LEAF(tunnel_name)
{
	const struct tunnel *tunnel = args->list_entry;

	return text_if_any(args, tunnel->name);
}

STATE_LEAF(tunnel_owner)
{
	const struct tunnel *tunnel = args->list_entry;

	return text_if_any(args, owner_name(tunnel->owner));
}

STATE_LEAF(tunnel_encapsulation)
{
	const struct tunnel *tunnel = args->list_entry;

	return text_if_any(args,
			   tunnel->spec.encapsulation == MPLSX_ENCAPSULATION_GRE ? "gre" : "ip");
}

STATE_LEAF(tunnel_source)
{
	const struct tunnel *tunnel = args->list_entry;

	return address_if_any(args, &tunnel->spec.source);
}

STATE_LEAF(tunnel_destination)
{
	const struct tunnel *tunnel = args->list_entry;

	return address_if_any(args, &tunnel->spec.destination);
}

STATE_LEAF(tunnel_upstream)
{
	const struct tunnel *tunnel = args->list_entry;

	return yang_data_new_bool(args->xpath, tunnel->spec.upstream);
}
