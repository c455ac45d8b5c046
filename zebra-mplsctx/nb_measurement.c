// SPDX-License-Identifier: GPL-2.0-or-later
/* The configuration and state of loss measurement. */
#include <zebra.h>

#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_read.h"
#include "zebra-mplsctx/nb_state.h"
#include "zebra-mplsctx/oam/peer.h"

#define DEFAULT_INTERVAL 1000

void config_peer_finish(struct nb_cb_apply_finish_args *args)
{
	struct ipaddr address = read_address(args->dnode, "address");

	peer_configure(&address, read_number(args->dnode, "interval", DEFAULT_INTERVAL));
}

int config_peer_destroy(struct nb_cb_destroy_args *args)
{
	struct ipaddr address = read_address(args->dnode, "address");

	if (args->event == NB_EV_APPLY)
		peer_configure(&address, 0);
	return NB_OK;
}

const void *state_peer_next(struct nb_cb_get_next_args *args)
{
	const struct peer *peer = args->list_entry;

	return peer ? peers_const_next(&peers, peer) : peers_const_first(&peers);
}

int state_peer_keys(struct nb_cb_get_keys_args *args)
{
	const struct peer *peer = args->list_entry;
	char text[IPADDR_STRING_SIZE];

	return one_key(args, ipaddr2str(&peer->address, text, sizeof(text)));
}

const void *state_peer_lookup(struct nb_cb_lookup_entry_args *args)
{
	struct peer wanted = {};

	return str2ipaddr(args->keys->key[0], &wanted.address) ? NULL : peers_find(&peers, &wanted);
}

static const struct peer *peer_of(const struct nb_cb_get_elem_args *args)
{
	return args->list_entry;
}

STATE_LEAF(peer_address)
{
	return address_if_any(args, &peer_of(args)->address);
}

STATE_LEAF(peer_status)
{
	return text_if_any(args, peer_state_name(peer_of(args)));
}

STATE_LEAF(peer_sent)
{
	return yang_data_new_uint64(args->xpath, peer_of(args)->ledger.total.sent);
}

STATE_LEAF(peer_received)
{
	return yang_data_new_uint64(args->xpath, peer_of(args)->ledger.total.received);
}

STATE_LEAF(peer_lost)
{
	return yang_data_new_uint64(args->xpath, tally_lost(peer_of(args)->ledger.total));
}

STATE_LEAF(peer_delay)
{
	const struct delays *delays = &peer_of(args)->round_trip;

	return delays->samples ? yang_data_new_int64(args->xpath, delays->last) : NULL;
}
