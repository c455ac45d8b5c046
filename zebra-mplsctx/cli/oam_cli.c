// SPDX-License-Identifier: GPL-2.0-or-later
/* The command for loss measurement. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/oam_cli_clippy.c"

/* clang-format off */
DEFPY_YANG(mpls_loss_measurement, mpls_loss_measurement_cmd,
	   "[no] mpls loss-measurement peer <A.B.C.D|X:X::X:X>$address [interval (10-60000)$interval]",
	   NO_STR MPLS_STR
	   "Measure loss and delay of the traffic that has our source label (RFC 6374)\n"
	   "Towards an egress\n"
	   ADDRESS_STR
	   "The time between queries\n"
	   "Milliseconds\n")
/* clang-format on */
{
	char text[IPADDR_STRING_SIZE];
	struct ipaddr peer = edit_address(address_str, text);

	if (!no && !edit_address_ok(vty, "peer", text, mplsx_root_problem(&peer)))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, EDIT_LEAVES({ "interval", EDIT_NUMBER(interval) }),
			 PEER_XPATH "[address='%s']", text);
}

void oam_cli_start(void)
{
	install_element(CONFIG_NODE, &mpls_loss_measurement_cmd);
}
