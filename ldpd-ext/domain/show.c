// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"

#include "frr-plugins/json_parts.h"
#include "ldpd-ext/domain/show.h"
#include "ldpd-ext/query.h"

#include "ldpd-ext/domain/show_clippy.c"

static void print_range(struct vty *vty, const char *title, json_object *range)
{
	if (range)
		vty_out(vty, "%s%s to %s\n", title, json_text(range, "low"),
			json_text(range, "high"));
	else
		vty_out(vty, "%snone\n", title);
}

static void print_summary(struct vty *vty, json_object *all)
{
	json_object *wanted = json_part(all, "configuredRange");

	print_range(vty, "Range in force: ", json_part(all, "range"));
	if (!json_object_equal(wanted, json_part(all, "range")))
		print_range(vty, "Configured range: ", wanted);
	if (json_part(all, "rangeClash"))
		vty_out(vty, "Clash: %s\n", json_text(all, "rangeClash"));
	if (!json_flag(all, "zebraAnswers"))
		vty_out(vty, "zebra's mplsctx module does not answer\n");
	vty_out(vty, "Penultimate hop popping: %s\n", json_flag(all, "php") ? "inferred" : "off");
}

static void print_label(struct vty *vty, json_object *row)
{
	vty_out(vty, "%-7s  %-32s  %-15s  %-9s  %s", json_text(row, "label"), json_text(row, "fec"),
		json_text(row, "router"), json_text(row, "origin"), json_text(row, "state"));
	if (json_part(row, "boundTo"))
		vty_out(vty, " with %s", json_text(row, "boundTo"));
	else if (strmatch(json_text(row, "state"), "in use") && !json_flag(row, "intact"))
		vty_out(vty, ", but not all the way");
	vty_out(vty, "\n");
}

static void print_conflict(struct vty *vty, json_object *row)
{
	if (json_part(row, "boundTo"))
		vty_out(vty, "  %s advertises %s for %s, but it is bound to %s here\n",
			json_text(row, "neighbor"), json_text(row, "label"), json_text(row, "fec"),
			json_text(row, "boundTo"));
	else
		vty_out(vty, "  %s refuses our label %s for %s\n", json_text(row, "neighbor"),
			json_text(row, "label"), json_text(row, "fec"));
}

static void print_neighbor(struct vty *vty, json_object *row)
{
	vty_out(vty, "%-15s  %-10s  %-8s", json_text(row, "neighbor"),
		json_flag(row, "lmAddress") ? "yes" : "no",
		json_flag(row, "targeted") ? "yes" : "no");
	print_range(vty, "  ", json_part(row, "range"));
}

static void print_rows(struct vty *vty, json_object *all, const char *key, const char *heading,
		       void (*print_row)(struct vty *, json_object *))
{
	json_object *row;

	for (size_t i = 0; (row = json_row(all, key, i)); i++) {
		if (i == 0)
			vty_out(vty, "\n%s\n", heading);
		print_row(vty, row);
	}
}

static void print(struct vty *vty, json_object *all)
{
	print_summary(vty, all);
	print_rows(vty, all, "labels",
		   "Label    FEC                               Router           Origin     State",
		   print_label);
	print_rows(vty, all, "conflicts", "Conflicts:", print_conflict);
	print_rows(vty, all, "neighbors", "Neighbor         LM-Address  Targeted  Range",
		   print_neighbor);
}

/* clang-format off */
DEFPY(show_domain_labels, show_domain_labels_cmd,
      "show mpls ldp domain-wide-label [(16-1048575)$label] [json]$json",
      SHOW_STR
      "MPLS information\n"
      "Label Distribution Protocol\n"
      "The FEC and the router behind each domain-wide label\n"
      "Only this label\n"
      JSON_STR)
/* clang-format on */
{
	return show_answer(vty,
			   &(struct ext_message){ .kind = MESSAGE_DOMAIN_QUERY, .label = label },
			   json ? NULL : print);
}

void domain_show_start(void)
{
	install_element(VIEW_NODE, &show_domain_labels_cmd);
}
