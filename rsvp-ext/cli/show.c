// SPDX-License-Identifier: GPL-2.0-or-later
/* The commands that change no configuration. */
#include <zebra.h>

#include "rsvp-ext/cli/cli.h"
#include "rsvp-ext/cli/describe.h"
#include "rsvp-ext/cli/text.h"
#include "rsvp-ext/daemon.h"

#include "rsvp-ext/cli/show_clippy.c"

static int show_object(struct vty *vty, json_object *object, bool json)
{
	if (json)
		return vty_json(vty, object);
	text_details(vty, object, 0);
	json_object_put(object);
	return CMD_SUCCESS;
}

/* Without columns, the text gives each row in full. */
static int show_rows(struct vty *vty, const char *key, json_object *rows,
		     const struct column *columns, bool json)
{
	if (json) {
		json_object *object = json_object_new_object();

		json_object_object_add(object, key, rows);
		return vty_json(vty, object);
	}
	if (columns)
		text_table(vty, rows, columns);
	else if (!json_object_array_length(rows))
		vty_out(vty, "There is none of that name\n");
	for (size_t i = 0; !columns && i < json_object_array_length(rows); i++) {
		vty_out(vty, "%s", i ? "\n" : "");
		text_details(vty, json_object_array_get_idx(rows, i), 0);
	}
	json_object_put(rows);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY(show_rsvp, show_rsvp_cmd,
      "show mpls rsvp [counters$counted] [json$json]",
      SHOW_STR MPLS_RSVP_STR
      "Messages, drops and events\n"
      JSON_STR)
/* clang-format on */
{
	return show_object(vty, counted ? describe_counters() : describe_summary(), json);
}

/* clang-format off */
DEFPY(show_tunnels, show_tunnels_cmd,
      "show mpls rsvp tunnel [NAME$name] [json$json]",
      SHOW_STR MPLS_RSVP_STR
      "Tunnels and trees that start here\n"
      "One of them, in full\n"
      JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = {
		{ "Name", "name" },
		{ "Type", "type" },
		{ "To", "destination" },
		{ "Tunnel", "tunnelId" },
		{ "LSP", "lspId" },
		{ "State", "state" },
		{ "Reason", "reason|pendingReason" },
		{},
	};
	json_object *rows = json_object_new_array();
	struct tunnel *tunnel;

	frr_each (tunnels, &tunnels, tunnel)
		if (!name || strmatch(tunnel->name, name))
			json_object_array_add(rows, describe_tunnel(tunnel));
	return show_rows(vty, "tunnels", rows, name ? NULL : columns, json);
}

static int lsp_order(const void *first, const void *second)
{
	const struct lsp *a = *(struct lsp *const *)first, *b = *(struct lsp *const *)second;

	return strcmp(a->name, b->name) ?: session_compare(a->session, b->session) ?: numcmp(a->id, b->id);
}

/* clang-format off */
DEFPY(show_lsps, show_lsps_cmd,
      "show mpls rsvp lsp [NAME$name] [json$json]",
      SHOW_STR MPLS_RSVP_STR
      "LSPs that start, pass or end here\n"
      "Those of one name, in full\n"
      JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = {
		{ "Name", "name" },	      { "Role", "role" },	 { "From", "sender" },
		{ "To", "destination|type" }, { "LSP", "lspId" },	 { "In", "inLabel" },
		{ "Out", "outLabel" },	      { "Next hop", "nextHop" }, { "Packets", "packets" },
		{ "State", "state" },	      { "Reason", "reason" },	 {},
	};
	json_object *rows = json_object_new_array();
	struct lsp *lsp, **chosen;
	size_t count = 1;

	each_lsp (lsp)
		count++;
	chosen = XCALLOC(MTYPE_TMP, count * sizeof(*chosen));
	count = 0;
	each_lsp (lsp)
		if (lsp->leaf_count && (!name || strmatch(lsp->name, name)))
			chosen[count++] = lsp;
	qsort(chosen, count, sizeof(*chosen), lsp_order);
	for (size_t i = 0; i < count; i++)
		json_object_array_add(rows, describe_lsp(chosen[i]));
	XFREE(MTYPE_TMP, chosen);
	return show_rows(vty, "lsps", rows, name ? NULL : columns, json);
}

/* clang-format off */
DEFPY(show_neighbors, show_neighbors_cmd,
      "show mpls rsvp neighbor [json$json]",
      SHOW_STR MPLS_RSVP_STR
      "Neighbors and their Hellos\n"
      JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = {
		{ "Address", "address" },
		{ "Interface", "interface" },
		{ "State", "state" },
		{ "Upstream labels", "upstreamLabels" },
		{ "Restarts", "restarts" },
		{ "Losses", "losses" },
		{},
	};
	json_object *rows = json_object_new_array();
	const struct neighbor *neighbor;

	frr_each (neighbors_const, &neighbors, neighbor)
		json_object_array_add(rows, describe_neighbor(neighbor));
	return show_rows(vty, "neighbors", rows, columns, json);
}

/* clang-format off */
DEFPY(show_ports, show_ports_cmd,
      "show mpls rsvp interface [json$json]",
      SHOW_STR MPLS_RSVP_STR
      "Interfaces and their bandwidth\n"
      JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = {
		{ "Interface", "name" },
		{ "State", "state" },
		{ "Address", "address" },
		{ "Limit kbit/s", "bandwidth" },
		{ "Reserved", "reserved" },
		{ "States", "states" },
		{ "Upstream labels", "upstreamLabels" },
		{ "Sent in", "contextLabel|upstreamTunnel" },
		{},
	};
	json_object *rows = json_object_new_array();
	const struct port *port;

	frr_each (ports_const, &ports, port)
		if (port->config.enabled)
			json_object_array_add(rows, describe_port(port));
	return show_rows(vty, "interfaces", rows, columns, json);
}

/* clang-format off */
DEFPY(clear_tunnels, clear_tunnels_cmd,
      "clear mpls rsvp tunnel [NAME$name]",
      CLEAR_STR MPLS_RSVP_STR
      "Signal new LSPs, and then break the old\n"
      "For one tunnel or tree\n")
/* clang-format on */
{
	struct tunnel *tunnel;

	if (name && !tunnel_find(name, false) && !tunnel_find(name, true)) {
		vty_out(vty, "%% There is no tunnel or tree %s\n", name);
		return CMD_WARNING;
	}
	frr_each (tunnels, &tunnels, tunnel)
		if (!name || strmatch(tunnel->name, name))
			tunnel_renew(tunnel);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY(clear_counters, clear_counters_cmd,
      "clear mpls rsvp counters",
      CLEAR_STR MPLS_RSVP_STR
      "Counters of messages, drops and events\n")
/* clang-format on */
{
	struct lsp *lsp;

	counters = (struct counters){};
	each_lsp (lsp)
		memset(&lsp->counters, 0, sizeof(lsp->counters));
	return CMD_SUCCESS;
}

void show_start(void)
{
	install_element(VIEW_NODE, &show_rsvp_cmd);
	install_element(VIEW_NODE, &show_tunnels_cmd);
	install_element(VIEW_NODE, &show_lsps_cmd);
	install_element(VIEW_NODE, &show_neighbors_cmd);
	install_element(VIEW_NODE, &show_ports_cmd);
	install_element(ENABLE_NODE, &clear_tunnels_cmd);
	install_element(ENABLE_NODE, &clear_counters_cmd);
}
