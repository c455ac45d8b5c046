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

#define CONFIG_ENTRIES(space)                                                                      \
	NODE(space "/entry", .create = config_create_later, .destroy = config_entry_destroy,       \
	     .apply_finish = config_entry_finish),                                                 \
	NODE(space "/entry/context", .modify = config_modify_later,                                \
	     .destroy = config_destroy_later)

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
		NODE(FORWARDING_XPATH "/hold-time", .modify = config_modify_later),
		NODE(FORWARDING_XPATH "/icmp-rate-limit", .modify = config_modify_later),
		NODE(FORWARDING_XPATH "/pipe-model", .create = config_create_later,
		     .destroy = config_destroy_later),
		NODE(FORWARDING_XPATH "/pipe-model/ttl", .modify = config_modify_later),

		CONFIG_ENTRIES(PLATFORM_XPATH),

		NODE(SPACE_XPATH, .create = config_create_later, .destroy = config_space_destroy),
		NODE(SPACE_XPATH "/root", .modify = config_root_modify,
		     .destroy = config_root_destroy),
		CONFIG_ENTRIES(SPACE_XPATH),
		NODE(SPACE_XPATH "/entry/next-hop", .create = config_create_later,
		     .destroy = config_destroy_later),
		NODE(SPACE_XPATH "/entry/next-hop/out-labels", .modify = config_modify_later),
		NODE(SPACE_XPATH "/entry/lookup", .create = config_create_later,
		     .destroy = config_destroy_later),
		NODE(SPACE_XPATH "/entry/lookup/vrf", .modify = config_modify_later,
		     .destroy = config_destroy_later),

		NODE(PORT_SPACE_XPATH, .modify = config_port_space_modify,
		     .destroy = config_destroy_later),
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

		NODE(STATE_XPATH "/waiting-entry", .get_next = state_waiting_next),
		LEAF("/waiting-entry/label-space", waiting_space),
		LEAF("/waiting-entry/label", waiting_label),
		LEAF("/waiting-entry/reason", waiting_reason),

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
