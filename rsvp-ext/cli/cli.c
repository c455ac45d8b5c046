// SPDX-License-Identifier: GPL-2.0-or-later
/* The lines of the router and of its interfaces. */
#include <zebra.h>

#include "lib/if.h"
#include "lib/northbound_cli.h"
#include "lib/vrf.h"

#include "frr-plugins/cli_edit.h"
#include "rsvp-ext/cli/cli.h"
#include "rsvp-ext/cli/nb.h"

#include "rsvp-ext/cli/cli_clippy.c"

#define SETTINGS RSVP_XPATH "/settings/"

/* The northbound layer reports a value that the model refuses, but returns success. */
bool value_is_allowed(struct vty *vty, const char *schema_path, const char *value)
{
	const struct lysc_node *leaf = lys_find_path(ly_native_ctx, NULL, schema_path, false);
	uint32_t keep_quiet = LY_LOSTORE_LAST, *old_options = ly_temp_log_options(&keep_quiet);
	LY_ERR result =
		lyd_value_validate(ly_native_ctx, leaf, value, strlen(value), NULL, NULL, NULL);

	ly_temp_log_options(old_options);
	if (result == LY_SUCCESS)
		return true;
	vty_out(vty, "%% %s: %s\n", value, ly_err_last(ly_native_ctx)->msg);
	ly_err_clean(ly_native_ctx, NULL);
	return false;
}

/* With no, the leaf returns to its default if it has the value, or if none was typed. */
static int set_leaf(struct vty *vty, bool no, const char *parent, const char *schema_parent,
		    const char *leaf, const char *value)
{
	char path[XPATH_MAXLEN];

	if (no)
		return edit_destroy(vty,
				    edit_if_value(edit_find(vty, "%s%s", parent, leaf), value));
	snprintf(path, sizeof(path), "%s%s", schema_parent, leaf);
	if (!value_is_allowed(vty, path, value))
		return CMD_WARNING_CONFIG_FAILED;
	snprintf(path, sizeof(path), "%s%s", parent, leaf);
	nb_cli_enqueue_change(vty, path, NB_OP_MODIFY, value);
	return nb_cli_apply_changes(vty, NULL);
}

static int set_setting(struct vty *vty, bool no, const char *leaf, const char *value)
{
	return set_leaf(vty, no, SETTINGS, SETTINGS, leaf, value);
}

static int set_on_port(struct vty *vty, bool no, const char *leaf, const char *value)
{
	char port[XPATH_MAXLEN];

	snprintfrr(port, sizeof(port), "%s/" PORT_NODE "/", VTY_CURR_XPATH);
	return set_leaf(vty, no, port, PORT_XPATH "/", leaf, value);
}

/* clang-format off */
DEFPY_YANG(rsvp_router_id, rsvp_router_id_cmd,
	   "[no] mpls rsvp router-id ![A.B.C.D$address]",
	   NO_STR MPLS_RSVP_STR
	   "The sender address of this router's LSPs\n"
	   "One of its addresses; zebra's router id by default\n")
/* clang-format on */
{
	return set_setting(vty, no, "router-id", address_str);
}

/* clang-format off */
DEFPY_YANG(rsvp_refresh, rsvp_refresh_cmd,
	   "[no] mpls rsvp refresh-interval ![(1-3600)$seconds]",
	   NO_STR MPLS_RSVP_STR
	   "Mean time between refreshes of Path and Resv\n"
	   "Seconds; 30 by default\n")
/* clang-format on */
{
	return set_setting(vty, no, "refresh-interval", EDIT_NUMBER(seconds));
}

/* clang-format off */
DEFPY_YANG(rsvp_interval, rsvp_interval_cmd,
	   "[no] mpls rsvp <hello-interval|retry-interval>$kind ![(100-60000)$msec]",
	   NO_STR MPLS_RSVP_STR
	   "Time between Hellos; 3000 by default\n"
	   "Time before a failed LSP is first tried again; 1000 by default\n"
	   "Milliseconds\n")
/* clang-format on */
{
	return set_setting(vty, no, kind, EDIT_NUMBER(msec));
}

/* clang-format off */
DEFPY_YANG(rsvp_explicit_null, rsvp_explicit_null_cmd,
	   "[no] mpls rsvp explicit-null",
	   NO_STR MPLS_RSVP_STR
	   "As a tail, ask for label 0 and not for penultimate-hop popping\n")
/* clang-format on */
{
	return set_setting(vty, no, "explicit-null", "true");
}

/* clang-format off */
DEFPY_YANG(rsvp_remerge, rsvp_remerge_cmd,
	   "[no] mpls rsvp re-merge signal",
	   NO_STR MPLS_RSVP_STR
	   "When two branches of a tree meet here\n"
	   "Refuse the second, rather than discard its packets\n")
/* clang-format on */
{
	return set_setting(vty, no, "signal-re-merge", "true");
}

/* clang-format off */
DEFPY_YANG(rsvp_code_point, rsvp_code_point_cmd,
	   "[no] mpls rsvp code-point <upstream-label-class|upstream-capability-bit|upstream-error-value|p2mp-lsp-tlv|multicast-tunnel-tlv|context-label-tlv|source-label-bit>$kind ![(0-65535)$value]",
	   NO_STR MPLS_RSVP_STR
	   "A number that the drafts leave open\n"
	   "Class of UPSTREAM_ASSIGNED_LABEL; 119 by default\n"
	   "U flag of CAPABILITY, counted from the top; 0 by default\n"
	   "Routing problem for an unusable upstream-assigned label; 99 by default\n"
	   "IF_ID TLV of a point-to-multipoint LSP; 28 by default\n"
	   "IF_ID TLV of an IP multicast tunnel; 30 by default\n"
	   "IF_ID TLV of a context label; 31 by default\n"
	   "Source label capability flag of LSP_ATTRIBUTES; 31 by default\n"
	   "The number\n")
/* clang-format on */
{
	return set_leaf(vty, no, SETTINGS "code-points/", SETTINGS "code-points/", kind,
			EDIT_NUMBER(value));
}

/* clang-format off */
DEFPY_YANG(port_enable, port_enable_cmd,
	   "[no] mpls rsvp [upstream-labels$upstream]",
	   NO_STR MPLS_RSVP_STR
	   "Offer, accept and assign upstream-assigned labels\n")
/* clang-format on */
{
	return set_on_port(vty, no, upstream ? "upstream-labels" : "enabled", "true");
}

/* clang-format off */
DEFPY_YANG(port_bandwidth, port_bandwidth_cmd,
	   "[no] mpls rsvp bandwidth ![(0-4294967295)$kbps]",
	   NO_STR MPLS_RSVP_STR
	   "What LSPs may reserve; no limit by default\n"
	   "kbit/s\n")
/* clang-format on */
{
	return set_on_port(vty, no, "bandwidth", EDIT_NUMBER(kbps));
}

/* clang-format off */
DEFPY_YANG(port_max_states, port_max_states_cmd,
	   "[no] mpls rsvp max-states ![(1-1000000)$count]",
	   NO_STR MPLS_RSVP_STR
	   "How many LSPs and leaves are accepted from here\n"
	   "50000 by default\n")
/* clang-format on */
{
	return set_on_port(vty, no, "max-states", EDIT_NUMBER(count));
}

/* clang-format off */
DEFPY_YANG(port_upstream_tunnel, port_upstream_tunnel_cmd,
	   "[no] mpls rsvp upstream-tunnel ![A.B.C.D$group]",
	   NO_STR MPLS_RSVP_STR
	   "Send upstream-assigned labels in GRE, not under a context label\n"
	   "The tunnel's multicast group\n")
/* clang-format on */
{
	return set_on_port(vty, no, "upstream-tunnel", group_str);
}

void cli_start(void)
{
	if_cmd_init_default();
	vrf_cmd_init(NULL);
	write_start();
	tunnel_cli_start();
	show_start();

	install_element(CONFIG_NODE, &rsvp_router_id_cmd);
	install_element(CONFIG_NODE, &rsvp_refresh_cmd);
	install_element(CONFIG_NODE, &rsvp_interval_cmd);
	install_element(CONFIG_NODE, &rsvp_explicit_null_cmd);
	install_element(CONFIG_NODE, &rsvp_remerge_cmd);
	install_element(CONFIG_NODE, &rsvp_code_point_cmd);
	install_element(INTERFACE_NODE, &port_enable_cmd);
	install_element(INTERFACE_NODE, &port_bandwidth_cmd);
	install_element(INTERFACE_NODE, &port_max_states_cmd);
	install_element(INTERFACE_NODE, &port_upstream_tunnel_cmd);
}
