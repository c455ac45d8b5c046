// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/yang_tree.h"

/* clang-format off */
#define NODE(path, ...) { .xpath = path, .cbs = { __VA_ARGS__ } }
#define LEAF(path, name) NODE(STATE_XPATH path, .get_elem = state_##name)
#define LIST(path, name, ...)                                                                      \
	NODE(STATE_XPATH path, .get_next = state_##name##_next, .get_keys = state_##name##_keys,   \
	     .lookup_entry = state_##name##_lookup, __VA_ARGS__)
#define KEYLESS(path, name) NODE(STATE_XPATH path, .get_next = state_##name##_next)

/* What is read whole after each change, */
#define WHOLE(path, name)                                                                          \
	NODE(path, .create = config_create_later, .destroy = config_##name##_destroy,              \
	     .apply_finish = config_##name##_finish)
/* and its parts: a leaf that is always there, one that is not, and a node without a value. */
#define VALUE(path) NODE(path, .modify = config_modify_later)
#define OPTION(path) NODE(path, .modify = config_modify_later, .destroy = config_destroy_later)
#define PART(path) NODE(path, .create = config_create_later, .destroy = config_destroy_later)

#define BRANCH(path) PART(path), OPTION(path "/out-labels"), OPTION(path "/upstream-label")
#define BRANCHES(holder)                                                                           \
	BRANCH(holder "/via-branch"), BRANCH(holder "/lan-branch"), BRANCH(holder "/tunnel-branch")

#define CONFIG_ENTRIES(space)                                                                      \
	WHOLE(space "/entry", entry),                                                              \
	OPTION(space "/entry/context"),                                                            \
	PART(space "/entry/lookup-branch"),                                                        \
	OPTION(space "/entry/space-branch"),                                                       \
	BRANCHES(space "/entry")

#define TUNNELS(path) WHOLE(path, tunnel), OPTION(path "/interface"), PART(path "/upstream-labels")

#define STATE_ENTRIES(space)                                                                       \
	LIST(space "/entry", entry, .lookup_next = state_entry_after),                             \
	LEAF(space "/entry/label", entry_label),                                                   \
	LEAF(space "/entry/owner", entry_owner),                                                   \
	LEAF(space "/entry/action", entry_action),                                                 \
	LEAF(space "/entry/installed", entry_installed),                                           \
	LEAF(space "/entry/error", entry_error),                                                   \
	LEAF(space "/entry/packets", entry_packets),                                               \
	LEAF(space "/entry/bytes", entry_bytes)

const struct frr_yang_module_info frr_mplsx_info = {
	.name = "frr-mplsx",
	.nodes = {
		NODE(FORWARDING_XPATH, .apply_finish = config_forwarding_finish),
		NODE(FORWARDING_XPATH "/back-end", .modify = config_back_end_modify,
		     .destroy = config_back_end_destroy),
		VALUE(FORWARDING_XPATH "/hold-time"),
		VALUE(FORWARDING_XPATH "/icmp-rate-limit"),
		VALUE(FORWARDING_XPATH "/oam-rate-limit"),
		PART(FORWARDING_XPATH "/pipe-model"),
		VALUE(FORWARDING_XPATH "/pipe-model/ttl"),

		CONFIG_ENTRIES(PLATFORM_XPATH),

		NODE(SPACE_XPATH, .create = config_create_later, .destroy = config_space_destroy),
		NODE(SPACE_XPATH "/root", .modify = config_root_modify,
		     .destroy = config_root_destroy),
		CONFIG_ENTRIES(SPACE_XPATH),
		PART(SPACE_XPATH "/entry/next-hop"),
		VALUE(SPACE_XPATH "/entry/next-hop/out-labels"),
		PART(SPACE_XPATH "/entry/lookup"),
		OPTION(SPACE_XPATH "/entry/lookup/vrf"),

		TUNNELS(TUNNEL_XPATH),
		VALUE(TUNNEL_XPATH "/encapsulation"),
		VALUE(TUNNEL_XPATH "/source"),
		VALUE(TUNNEL_XPATH "/destination"),
		OPTION(TUNNEL_XPATH "/ttl"),
		OPTION(TUNNEL_XPATH "/mtu"),
		TUNNELS(ACCEPTED_XPATH),

		WHOLE(ROUTE_XPATH, route),
		OPTION(ROUTE_XPATH "/interface"),
		BRANCHES(ROUTE_XPATH),
		WHOLE(DELIVERY_XPATH, delivery),
		PART(DELIVERY_XPATH "/receiver"),

		NODE(SOURCE_XPATH, .apply_finish = config_source_finish),
		OPTION(SOURCE_XPATH "/label"),
		OPTION(SOURCE_XPATH "/indicator"),
		PART(SOURCE_XPATH "/impose"),
		OPTION(SOURCE_XPATH "/impose/prefix-list"),
		PART(SOURCE_XPATH "/process"),
		PART(SOURCE_XPATH "/count-transit"),
		NODE(BINDING_XPATH, .create = config_binding_create,
		     .destroy = config_binding_destroy),
		NODE(CAPABLE_XPATH, .create = config_capable_create,
		     .destroy = config_capable_destroy),

		WHOLE(PEER_XPATH, peer),
		OPTION(PEER_XPATH "/interval"),

		NODE(PORT_XPATH, .apply_finish = config_port_finish),
		OPTION(PORT_XPATH "/label-space"),
		OPTION(PORT_XPATH "/context-label"),
		PART(PORT_XPATH "/upstream-neighbor"),
		VALUE(PORT_XPATH "/upstream-neighbor/context-label"),
		VALUE(PORT_XPATH "/upstream-neighbor/label-space"),
		OPTION(PORT_XPATH "/mac-label"),
		PART(PORT_XPATH "/upstream-labels"),
		PART(PORT_XPATH "/boundary"),
		NODE("/frr-interface:lib", .apply_finish = config_interfaces_finish),

		LEAF("/back-end", back_end),
		LEAF("/status", status),
		LEAF("/error", error),

		LIST("/drop", drop),
		LEAF("/drop/reason", drop_reason),
		LEAF("/drop/packets", drop_packets),

		LIST("/port", port),
		LEAF("/port/interface", port_interface),
		LEAF("/port/mode", port_mode),
		LEAF("/port/label-space", port_space),

		KEYLESS("/waiting-entry", waiting),
		LEAF("/waiting-entry/label-space", waiting_space),
		LEAF("/waiting-entry/label", waiting_label),
		LEAF("/waiting-entry/reason", waiting_reason),

		KEYLESS("/context-label", lan),
		LEAF("/context-label/interface", lan_interface),
		LEAF("/context-label/neighbor", lan_neighbor),
		LEAF("/context-label/label-space", lan_space),
		LEAF("/context-label/label", lan_label),
		LEAF("/context-label/error", lan_error),

		KEYLESS("/tunnel", tunnel),
		LEAF("/tunnel/name", tunnel_name),
		LEAF("/tunnel/owner", tunnel_owner),
		LEAF("/tunnel/encapsulation", tunnel_encapsulation),
		LEAF("/tunnel/source", tunnel_source),
		LEAF("/tunnel/destination", tunnel_destination),
		LEAF("/tunnel/upstream-labels", tunnel_upstream),

		LIST("/traffic-matrix/source", source, .lookup_next = state_source_after),
		LEAF("/traffic-matrix/source/source-label", source_label),
		LEAF("/traffic-matrix/source/router", source_router),
		LEAF("/traffic-matrix/source/conflict", source_conflict),
		LEAF("/traffic-matrix/source/packets", source_packets),
		LEAF("/traffic-matrix/source/bytes", source_bytes),
		LEAF("/traffic-matrix/source/packets-per-second", source_packet_rate),
		LEAF("/traffic-matrix/source/bits-per-second", source_bit_rate),

		KEYLESS("/traffic-matrix/source/binding", binding),
		LEAF("/traffic-matrix/source/binding/router", binding_router),
		LEAF("/traffic-matrix/source/binding/origin", binding_origin),

		KEYLESS("/traffic-matrix/lsp", lsp),
		LEAF("/traffic-matrix/lsp/source-label", lsp_source),
		LEAF("/traffic-matrix/lsp/label", lsp_label),
		LEAF("/traffic-matrix/lsp/label-space", lsp_space),
		LEAF("/traffic-matrix/lsp/role", lsp_role),
		LEAF("/traffic-matrix/lsp/packets", lsp_packets),
		LEAF("/traffic-matrix/lsp/bytes", lsp_bytes),

		LEAF("/traffic-matrix/unknown-sources/packets", unknown_packets),
		LEAF("/traffic-matrix/unknown-sources/bytes", unknown_bytes),

		LIST("/loss-measurement", peer),
		LEAF("/loss-measurement/peer", peer_address),
		LEAF("/loss-measurement/status", peer_status),
		LEAF("/loss-measurement/tx-packets", peer_sent),
		LEAF("/loss-measurement/rx-packets", peer_received),
		LEAF("/loss-measurement/lost-packets", peer_lost),
		LEAF("/loss-measurement/round-trip", peer_delay),

		STATE_ENTRIES("/platform-space"),

		LIST("/label-space", space, .lookup_next = state_space_after),
		LEAF("/label-space/name", space_name),
		LEAF("/label-space/root", space_root),
		LEAF("/label-space/defined", space_defined),
		STATE_ENTRIES("/label-space"),

		{ .xpath = NULL },
	},
};
/* clang-format on */
