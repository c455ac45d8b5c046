// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"

#include "frr-plugins/json_parts.h"
#include "ldpd-ext/query.h"
#include "ldpd-ext/route/show.h"

#include "ldpd-ext/route/show_clippy.c"

static void print_resolution(struct vty *vty, json_object *path)
{
	json_object *hop, *label;

	if (json_part(path, "reason"))
		vty_out(vty, "    down: %s\n", json_text(path, "reason"));
	for (size_t i = 0; (hop = json_row(path, "nextHops", i)); i++) {
		vty_out(vty, "    via %s%s%s, ", json_text(hop, "address"),
			json_part(hop, "interface") ? ", " : "", json_text(hop, "interface"));
		vty_out(vty, json_row(hop, "labels", 0) ? "labels " : "no label");
		for (size_t j = 0; (label = json_row(hop, "labels", j)); j++)
			vty_out(vty, "%s%s", j ? "/" : "", json_object_get_string(label));
		vty_out(vty, "\n");
	}
}

static void print_path(struct vty *vty, const char *title, json_object *path)
{
	json_object *hop;

	if (!path)
		return;
	vty_out(vty, "  %s:", title);
	for (size_t i = 0; (hop = json_row(path, "hops", i)); i++)
		vty_out(vty, "%s %s", json_flag(hop, "strict") ? " strict" : "",
			json_text(hop, "address"));
	vty_out(vty, "\n");
	print_resolution(vty, path);
}

static void print_route(struct vty *vty, json_object *route)
{
	json_object *row;

	vty_out(vty, "Source route %s is %s%s%s\n", json_text(route, "name"),
		json_text(route, "state"),
		strmatch(json_text(route, "activePath"), "standby") ? " on its standby path" : "",
		json_flag(route, "unchecked") ? ", unchecked" : "");
	print_path(vty, "Path", json_part(route, "primary"));
	print_path(vty, "Standby", json_part(route, "standby"));
	for (size_t i = 0; (row = json_row(route, "steered", i)); i++)
		vty_out(vty, "  Steers %s\n", json_object_get_string(row));
	for (size_t i = 0; (row = json_row(route, "bypasses", i)); i++) {
		vty_out(vty, "  Protects %s %s%s%s:\n", json_text(row, "protects"),
			json_text(row, "neighbor"), json_part(row, "interface") ? " on " : "",
			json_text(row, "interface"));
		print_resolution(vty, row);
	}
}

static void print(struct vty *vty, json_object *all)
{
	json_object *route;

	if (!json_row(all, "sourceRoutes", 0))
		vty_out(vty, "No such source route is configured\n");
	for (size_t i = 0; (route = json_row(all, "sourceRoutes", i)); i++)
		print_route(vty, route);
}

/* clang-format off */
DEFPY(show_source_routes, show_source_routes_cmd,
      "show mpls source-route [NAME$name] [json]$json",
      SHOW_STR
      "MPLS information\n"
      "Explicit paths made of domain-wide labels\n"
      "Only this one\n"
      JSON_STR)
/* clang-format on */
{
	struct ext_message question = { .kind = MESSAGE_ROUTE_QUERY };

	strlcpy(question.text, name ?: "", sizeof(question.text));
	return show_answer(vty, &question, json ? NULL : print);
}

void route_show_start(void)
{
	install_element(VIEW_NODE, &show_source_routes_cmd);
}
