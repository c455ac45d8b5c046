// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that choose the back end and set it up. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/forwarding_cli_clippy.c"

#define FORWARDING_STR "What forwards labelled packets\n"
#define HOLD_TIME_STR  "How long state adopted after a restart waits for its owner\nSeconds\n"
#define TTL_MODEL_STR  "How the TTL of labels and payload relate (RFC 3443)\n"
#define UNIFORM_STR    "Every label switch is a hop of the payload\n"
#define PIPE_STR       "An LSP is one hop of the payload\nThe TTL of pushed labels\nTTL\n"

static const struct lyd_node *setting(struct vty *vty, const char *name)
{
	return tree_child(tree_child(edit_config(vty), "forwarding"), name);
}

static int set(struct vty *vty, const char *name, const char *value)
{
	nb_cli_enqueue_change(vty, ".", NB_OP_MODIFY, value);
	return nb_cli_apply_changes(vty, FORWARDING_XPATH "/%s", name);
}

/* clang-format off */
DEFPY_YANG(mpls_forwarding, mpls_forwarding_cmd,
	   "[no] mpls forwarding <ebpf|dpdk>$back_end",
	   NO_STR MPLS_STR FORWARDING_STR
	   "XDP and TC programs, in place of Linux's MPLS table\n"
	   "The DPDK forwarder, frr-mplsx-dpdk\n")
/* clang-format on */
{
	if (no)
		return edit_remove(vty, edit_if_value(setting(vty, "back-end"), back_end));
	return set(vty, "back-end", back_end);
}

/* clang-format off */
DEFPY_YANG(mpls_hold_time, mpls_hold_time_cmd,
	   "[no] mpls forwarding hold-time ![(1-3600)$seconds]",
	   NO_STR MPLS_STR FORWARDING_STR HOLD_TIME_STR)
/* clang-format on */
{
	const char *value = EDIT_NUMBER(seconds);

	if (no)
		return edit_remove(vty, edit_if_value(setting(vty, "hold-time"), value));
	return set(vty, "hold-time", value);
}

/* clang-format off */
DEFPY_YANG(mpls_rate_limit, mpls_rate_limit_cmd,
	   "[no] mpls <icmp$icmp|oam> rate-limit ![(0-100000)$rate]",
	   NO_STR MPLS_STR
	   "ICMP errors for labelled packets\n"
	   "Replies to LSP ping, and to measurement queries\n"
	   "Limit their rate\n"
	   "So many a second; 0 sends none\n")
/* clang-format on */
{
	const char *name = icmp ? "icmp-rate-limit" : "oam-rate-limit", *value = EDIT_NUMBER(rate);

	if (no)
		return edit_remove(vty, edit_if_value(setting(vty, name), value));
	return set(vty, name, value);
}

/* clang-format off */
DEFPY_YANG(mpls_ttl_model, mpls_ttl_model_cmd,
	   "mpls ttl-model <uniform$uniform|pipe [ttl (1-255)$ttl]>",
	   MPLS_STR TTL_MODEL_STR UNIFORM_STR PIPE_STR)
/* clang-format on */
{
	nb_cli_enqueue_change(vty, ".", NB_OP_DESTROY, NULL);
	if (!uniform)
		nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	if (ttl_str)
		nb_cli_enqueue_change(vty, "./ttl", NB_OP_MODIFY, EDIT_NUMBER(ttl));
	return nb_cli_apply_changes(vty, FORWARDING_XPATH "/pipe-model");
}

/* clang-format off */
DEFPY_YANG(no_mpls_ttl_model, no_mpls_ttl_model_cmd,
	   "no mpls ttl-model [<uniform$uniform|pipe [ttl (1-255)$ttl]>]",
	   NO_STR MPLS_STR TTL_MODEL_STR UNIFORM_STR PIPE_STR)
/* clang-format on */
{
	const struct lyd_node *pipe_model = setting(vty, "pipe-model");

	if (uniform || !edit_if_value(tree_child(pipe_model, "ttl"), EDIT_NUMBER(ttl)))
		pipe_model = NULL;
	return edit_remove(vty, pipe_model);
}

void forwarding_cli_start(void)
{
	install_element(CONFIG_NODE, &mpls_forwarding_cmd);
	install_element(CONFIG_NODE, &mpls_hold_time_cmd);
	install_element(CONFIG_NODE, &mpls_rate_limit_cmd);
	install_element(CONFIG_NODE, &mpls_ttl_model_cmd);
	install_element(CONFIG_NODE, &no_mpls_ttl_model_cmd);
}
