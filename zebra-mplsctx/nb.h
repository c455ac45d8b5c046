/* SPDX-License-Identifier: GPL-2.0-or-later */
/* zebra's northbound callbacks for frr-mplsx.yang. */
#ifndef MPLSX_NB_H
#define MPLSX_NB_H

#include "lib/northbound.h"

extern const struct frr_yang_module_info frr_mplsx_info;

/* nb_config.c */
int config_create_later(struct nb_cb_create_args *args);
int config_modify_later(struct nb_cb_modify_args *args);
int config_destroy_later(struct nb_cb_destroy_args *args);
int config_back_end_modify(struct nb_cb_modify_args *args);
int config_back_end_destroy(struct nb_cb_destroy_args *args);
void config_forwarding_finish(struct nb_cb_apply_finish_args *args);
int config_space_destroy(struct nb_cb_destroy_args *args);
int config_root_modify(struct nb_cb_modify_args *args);
int config_root_destroy(struct nb_cb_destroy_args *args);
void config_entry_finish(struct nb_cb_apply_finish_args *args);
int config_entry_destroy(struct nb_cb_destroy_args *args);

/* nb_multicast.c */
void config_route_finish(struct nb_cb_apply_finish_args *args);
int config_route_destroy(struct nb_cb_destroy_args *args);
void config_delivery_finish(struct nb_cb_apply_finish_args *args);
int config_delivery_destroy(struct nb_cb_destroy_args *args);
void config_tunnel_finish(struct nb_cb_apply_finish_args *args);
int config_tunnel_destroy(struct nb_cb_destroy_args *args);

/* nb_sources.c */
void config_source_finish(struct nb_cb_apply_finish_args *args);
int config_binding_create(struct nb_cb_create_args *args);
int config_binding_destroy(struct nb_cb_destroy_args *args);
int config_capable_create(struct nb_cb_create_args *args);
int config_capable_destroy(struct nb_cb_destroy_args *args);

/* nb_ports.c */
void config_port_finish(struct nb_cb_apply_finish_args *args);
void config_interfaces_finish(struct nb_cb_apply_finish_args *args);

/* nb_state.c */
#define STATE_LEAF(name) struct yang_data *state_##name(struct nb_cb_get_elem_args *args)
#define STATE_LIST(name)                                                                           \
	const void *state_##name##_next(struct nb_cb_get_next_args *args);                         \
	int state_##name##_keys(struct nb_cb_get_keys_args *args);                                 \
	const void *state_##name##_lookup(struct nb_cb_lookup_entry_args *args)

STATE_LEAF(back_end);
STATE_LEAF(status);
STATE_LEAF(error);

STATE_LIST(drop);
STATE_LEAF(drop_reason);
STATE_LEAF(drop_packets);

STATE_LIST(port);
STATE_LEAF(port_interface);
STATE_LEAF(port_mode);
STATE_LEAF(port_space);

const void *state_waiting_next(struct nb_cb_get_next_args *args);
STATE_LEAF(waiting_space);
STATE_LEAF(waiting_label);
STATE_LEAF(waiting_reason);

STATE_LIST(space);
const void *state_space_after(struct nb_cb_lookup_entry_args *args);
STATE_LEAF(space_name);
STATE_LEAF(space_root);
STATE_LEAF(space_defined);

STATE_LIST(entry);
const void *state_entry_after(struct nb_cb_lookup_entry_args *args);
STATE_LEAF(entry_label);
STATE_LEAF(entry_owner);
STATE_LEAF(entry_action);
STATE_LEAF(entry_installed);
STATE_LEAF(entry_error);
STATE_LEAF(entry_packets);
STATE_LEAF(entry_bytes);

/* nb_state_multicast.c */
const void *state_lan_next(struct nb_cb_get_next_args *args);
STATE_LEAF(lan_interface);
STATE_LEAF(lan_neighbor);
STATE_LEAF(lan_space);
STATE_LEAF(lan_label);
STATE_LEAF(lan_error);

const void *state_tunnel_next(struct nb_cb_get_next_args *args);
STATE_LEAF(tunnel_name);
STATE_LEAF(tunnel_owner);
STATE_LEAF(tunnel_encapsulation);
STATE_LEAF(tunnel_source);
STATE_LEAF(tunnel_destination);
STATE_LEAF(tunnel_upstream);

/* nb_state_sources.c */
STATE_LIST(source);
const void *state_source_after(struct nb_cb_lookup_entry_args *args);
STATE_LEAF(source_label);
STATE_LEAF(source_router);
STATE_LEAF(source_conflict);
STATE_LEAF(source_packets);
STATE_LEAF(source_bytes);
STATE_LEAF(source_packet_rate);
STATE_LEAF(source_bit_rate);

const void *state_binding_next(struct nb_cb_get_next_args *args);
STATE_LEAF(binding_router);
STATE_LEAF(binding_origin);

const void *state_lsp_next(struct nb_cb_get_next_args *args);
STATE_LEAF(lsp_source);
STATE_LEAF(lsp_label);
STATE_LEAF(lsp_space);
STATE_LEAF(lsp_role);
STATE_LEAF(lsp_packets);
STATE_LEAF(lsp_bytes);

STATE_LEAF(unknown_packets);
STATE_LEAF(unknown_bytes);

/* nb_measurement.c */
void config_peer_finish(struct nb_cb_apply_finish_args *args);
int config_peer_destroy(struct nb_cb_destroy_args *args);
STATE_LIST(peer);
STATE_LEAF(peer_address);
STATE_LEAF(peer_status);
STATE_LEAF(peer_sent);
STATE_LEAF(peer_received);
STATE_LEAF(peer_lost);
STATE_LEAF(peer_delay);

#endif
