// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands for source labels. */
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/cli.h"
#include "zebra-mplsctx/cli/edit.h"

#include "zebra-mplsctx/cli/source_cli_clippy.c"

#define SOURCE_STR "Labels that name a packet's ingress\n"

/* clang-format off */
DEFPY_YANG(mpls_source_label, mpls_source_label_cmd,
	   "[no] mpls source-label ![(0-1048575)$label]",
	   NO_STR MPLS_STR SOURCE_STR
	   "This router's own; those below 16 are reserved\n")
/* clang-format on */
{
	if (!no && !edit_unreserved(vty, label))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, EDIT_LEAVES({ ".", EDIT_NUMBER(label) }), SOURCE_XPATH "/label");
}

static bool list_name_ok(struct vty *vty, const char *name)
{
	const char *problem = name ? mplsx_list_name_problem(name) : NULL;

	return !problem || edit_refuse(vty, "Bad name %.80s: %s", name, problem);
}

/* clang-format off */
DEFPY_YANG(mpls_source_label_impose, mpls_source_label_impose_cmd,
	   "[no] mpls source-label impose [prefix-list PREFIXLIST_NAME$list]",
	   NO_STR MPLS_STR SOURCE_STR
	   "Push ours on routes whose egress processes it\n"
	   "Only on those that a prefix list permits\n"
	   "Its name\n")
/* clang-format on */
{
	if (!list_name_ok(vty, list))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, EDIT_LEAVES({ "prefix-list", list }), SOURCE_XPATH "/impose");
}

/* clang-format off */
DEFPY_YANG(mpls_source_label_flag, mpls_source_label_flag_cmd,
	   "[no] mpls source-label <process$process|count-transit>",
	   NO_STR MPLS_STR SOURCE_STR
	   "Pop and count them, and advertise that\n"
	   "Count those of packets that are switched on\n")
/* clang-format on */
{
	return edit_line(vty, no, NULL, SOURCE_XPATH "/%s", process ? "process" : "count-transit");
}

/* clang-format off */
DEFPY_YANG(mpls_source_label_map, mpls_source_label_map_cmd,
	   "[no] mpls source-label map (0-1048575)$label <A.B.C.D|X:X::X:X>$address",
	   NO_STR MPLS_STR SOURCE_STR
	   "Name a source that no protocol tells of\n"
	   "Its source label\n"
	   ADDRESS_STR)
/* clang-format on */
{
	char text[IPADDR_STRING_SIZE];
	struct ipaddr router = edit_address(address_str, text);

	if (!edit_unreserved(vty, label) ||
	    (!no && !edit_address_ok(vty, "source", text, mplsx_root_problem(&router))))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, NULL, BINDING_XPATH "[label='%ld'][address='%s']", label, text);
}

/* clang-format off */
DEFPY_YANG(mpls_source_label_capable, mpls_source_label_capable_cmd,
	   "[no] mpls source-label capable <A.B.C.D/M|X:X::X:X/M>$prefix",
	   NO_STR MPLS_STR SOURCE_STR
	   "The egress of a labelled route processes them\n"
	   "The IPv4 route\n"
	   "The IPv6 route\n")
/* clang-format on */
{
	char text[PREFIX_STRLEN];
	struct prefix fec = *prefix;

	apply_mask(&fec);
	return edit_line(vty, no, NULL, CAPABLE_XPATH "[prefix='%s']",
			 prefix2str(&fec, text, sizeof(text)));
}

static bool indicator_ok(struct vty *vty, mpls_label_t indicator)
{
	switch (indicator) {
	case MPLS_LABEL_ELI:
		return edit_refuse(vty, "Label 7 is assigned: it is the Entropy Label Indicator");
	case MPLS_LABEL_GAL:
		return edit_refuse(vty, "Label 13 is assigned: it is the G-ACh Label");
	case MPLS_LABEL_OAM_ALERT:
		return edit_refuse(vty, "Label 14 is assigned: it is the OAM Alert Label");
	default:
		return true;
	}
}

/* clang-format off */
DEFPY_YANG(mpls_source_label_indicator, mpls_source_label_indicator_cmd,
	   "[no] mpls source-label indicator ![<(4-14)$value|extended (240-255)$value>]",
	   NO_STR MPLS_STR SOURCE_STR
	   "The label that announces one; the whole domain must agree\n"
	   "A special-purpose label that is not assigned\n"
	   "One after the Extension Label (RFC 7274)\n"
	   "An experimental value\n")
/* clang-format on */
{
	if (!indicator_ok(vty, value))
		return CMD_WARNING_CONFIG_FAILED;
	return edit_line(vty, no, EDIT_LEAVES({ ".", EDIT_NUMBER(value) }),
			 SOURCE_XPATH "/indicator");
}

void source_cli_start(void)
{
	install_element(CONFIG_NODE, &mpls_source_label_cmd);
	install_element(CONFIG_NODE, &mpls_source_label_impose_cmd);
	install_element(CONFIG_NODE, &mpls_source_label_flag_cmd);
	install_element(CONFIG_NODE, &mpls_source_label_map_cmd);
	install_element(CONFIG_NODE, &mpls_source_label_capable_cmd);
	install_element(CONFIG_NODE, &mpls_source_label_indicator_cmd);
}
