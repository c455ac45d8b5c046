// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands for MPLS in GRE and in IP. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/address.h"
#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/tunnel_cli_clippy.c"

#define TUNNEL_STR "An IP tunnel to send labelled packets into\nIts name\n"
#define ENDS_STR                                                                                   \
	"MPLS in GRE\nMPLS in IP, protocol 137\n"                                                  \
	"The outer source\n" ADDRESS_STR                                                           \
	"The outer destination, a router or a group\n" ADDRESS_STR                                 \
	"The only interface that its packets use\nInterface name\n"
#define UPSTREAM_STR "Its top labels are assigned by the source\n"

/* In canonical form. */
struct ends {
	char source[IPADDR_STRING_SIZE];
	char destination[IPADDR_STRING_SIZE];
};

static const char *destination_problem(const struct ipaddr *source,
				       const struct ipaddr *destination, bool has_interface)
{
	if (source->ipa_type != destination->ipa_type)
		return "the source is of another address family";
	if (!ipaddr_cmp(source, destination))
		return "it is the source too";
	if (!address_is_multicast(destination))
		return mplsx_next_hop_problem(destination, has_interface);
	return mplsx_group_problem(destination)
		       ?: has_interface ? NULL
					: "a group needs an interface";
}

/* A line to remove may be one that only an edit by XPath could make. */
static bool ends_ok(struct vty *vty, bool no, const char *source_typed,
		    const char *destination_typed, const char *ifname, struct ends *ends)
{
	struct ipaddr source = edit_address(source_typed, ends->source);
	struct ipaddr destination = edit_address(destination_typed, ends->destination);

	return no || (edit_device_ok(vty, ifname) &&
		      edit_address_ok(vty, "source", ends->source,
				      mplsx_next_hop_problem(&source, ifname)) &&
		      edit_address_ok(vty, "destination", ends->destination,
				      destination_problem(&source, &destination, ifname)));
}

/* clang-format off */
DEFPY_YANG(mpls_tunnel_send, mpls_tunnel_send_cmd,
	   "[no] mpls tunnel NAME$mpls_tunnel <gre$gre|ip>"
	   " source <A.B.C.D|X:X::X:X>$source destination <A.B.C.D|X:X::X:X>$destination"
	   " [interface IFNAME$ifname] [ttl (1-255)$ttl] [mtu (68-65535)$mtu]"
	   " [upstream-labels$upstream]",
	   NO_STR MPLS_STR TUNNEL_STR ENDS_STR
	   "The outer TTL\n"
	   "TTL\n"
	   "A limit on the labelled packet\n"
	   "Octets\n"
	   UPSTREAM_STR)
/* clang-format on */
{
	struct ends ends;

	if (!edit_device_ok(vty, mpls_tunnel) ||
	    !ends_ok(vty, no, source_str, destination_str, ifname, &ends))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no,
			 EDIT_LEAVES({ "encapsulation", gre ? "gre" : "ip" },
				     { "source", ends.source }, { "destination", ends.destination },
				     { "interface", ifname }, { "ttl", EDIT_NUMBER(ttl) },
				     { "mtu", EDIT_NUMBER(mtu) },
				     { "upstream-labels", upstream ? "" : NULL }),
			 TUNNEL_XPATH "[name='%s']", mpls_tunnel);
}

/* clang-format off */
DEFPY_YANG(no_mpls_tunnel, no_mpls_tunnel_cmd,
	   "no mpls tunnel NAME$mpls_tunnel",
	   NO_STR MPLS_STR TUNNEL_STR)
/* clang-format on */
{
	if (!edit_device_ok(vty, mpls_tunnel))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, true, NULL, TUNNEL_XPATH "[name='%s']", mpls_tunnel);
}

/* clang-format off */
DEFPY_YANG(mpls_tunnel_accept, mpls_tunnel_accept_cmd,
	   "[no] mpls tunnel-accept <gre$gre|ip>"
	   " source <A.B.C.D|X:X::X:X>$source destination <A.B.C.D|X:X::X:X>$destination"
	   " [interface IFNAME$ifname] [upstream-labels$upstream]",
	   NO_STR MPLS_STR
	   "An IP tunnel to receive labelled packets from\n"
	   ENDS_STR UPSTREAM_STR)
/* clang-format on */
{
	struct ends ends;

	if (!ends_ok(vty, no, source_str, destination_str, ifname, &ends))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(
		vty, no,
		EDIT_LEAVES({ "interface", ifname }, { "upstream-labels", upstream ? "" : NULL }),
		ACCEPTED_XPATH "[encapsulation='%s'][source='%s'][destination='%s']",
		gre ? "gre" : "ip", ends.source, ends.destination);
}

static void complete_tunnel(vector names, struct cmd_token *token)
{
	tree_each (rules_config(running_config->dnode), "tunnel", tunnel)
		vector_set(names, XSTRDUP(MTYPE_COMPLETION, tree_key(tunnel, "name")));
}

static const struct cmd_variable_handler completions[] = {
	{ .varname = "mpls_tunnel", .completions = complete_tunnel },
	{ .completions = NULL },
};

void tunnel_cli_start(void)
{
	cmd_variable_handler_register(completions);

	install_element(CONFIG_NODE, &mpls_tunnel_send_cmd);
	install_element(CONFIG_NODE, &no_mpls_tunnel_cmd);
	install_element(CONFIG_NODE, &mpls_tunnel_accept_cmd);
}
