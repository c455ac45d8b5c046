// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/render.h"

#define ENTRY_COLUMNS "%-10s %-7s %12s %15s  "

/* It lasts until the next call. */
static const char *joined(json_object *array)
{
	static char list[512];

	list[0] = '\0';
	for (size_t i = 0; i < json_object_array_length(array); i++) {
		strlcat(list, i ? ", " : "", sizeof(list));
		strlcat(list, json_object_get_string(json_object_array_get_idx(array, i)),
			sizeof(list));
	}
	return list;
}

static const char *text_or(json_object *json, const char *key, const char *otherwise)
{
	json_object *value = json_object_object_get(json, key);

	if (json_object_is_type(value, json_type_boolean))
		return json_object_get_boolean(value) ? "yes" : "no";
	if (json_object_is_type(value, json_type_array))
		return joined(value);
	return value ? json_object_get_string(value) : otherwise;
}

static const char *text(json_object *json, const char *key)
{
	return text_or(json, key, "-");
}

static bool is_set(json_object *json, const char *key)
{
	return json_object_get_boolean(json_object_object_get(json, key));
}

/* Not termtable, which takes a "|" in an interface's name for the end of a cell. */
void render_table(struct vty *vty, json_object *rows, const struct column *columns)
{
	size_t count = json_object_array_length(rows);
	int widths[16] = {};

	for (int i = 0; columns[i].title && columns[i + 1].title; i++) {
		size_t width = strlen(columns[i].title);

		for (size_t row = 0; row < count; row++)
			width = MAX(width, strlen(text(json_object_array_get_idx(rows, row),
						       columns[i].key)));
		widths[i] = (int)width + 2;
	}
	for (int i = 0; columns[i].title; i++)
		vty_out(vty, "%-*s", widths[i], columns[i].title);
	vty_out(vty, "\n");
	for (size_t row = 0; row < count; row++) {
		for (int i = 0; columns[i].title; i++)
			vty_out(vty, "%-*s", widths[i],
				text(json_object_array_get_idx(rows, row), columns[i].key));
		vty_out(vty, "\n");
	}
}

static void render_section(struct vty *vty, json_object *json, const char *key,
			   const struct column *columns)
{
	json_object *rows = json_object_object_get(json, key);

	if (json_object_array_length(rows)) {
		vty_out(vty, "\n");
		render_table(vty, rows, columns);
	}
}

static void render_domain_range(struct vty *vty, json_object *range)
{
	if (text_or(range, "low", NULL))
		vty_out(vty, "Domain-wide:  %s to %s\n", text(range, "low"), text(range, "high"));
	if (text_or(range, "clash", NULL))
		vty_out(vty, "Range clash:  %s\n", text(range, "clash"));
	if (text_or(range, "lastRefused", NULL))
		vty_out(vty, "Refused:      %s\n", text(range, "lastRefused"));
}

void render_forwarding(struct vty *vty, json_object *json)
{
	static const struct column ports[] = {
		{ "Port", "interface" },	 { "Mode", "mode" }, { "Imposes", "imposes" },
		{ "Label space", "labelSpace" }, { "Note", "note" }, {},
	};
	static const struct column next_hops[] = {
		{ "Next hop", "address" }, { "Interface", "interface" }, { "State", "state" },
		{ "MAC", "mac" },	   { "Transmit", "transmit" },	 {},
	};
	static const struct column bypasses[] = {
		{ "Bypass", "name" },	      { "Protects", "protects" },
		{ "Neighbour", "neighbor" },  { "Interface", "interface" },
		{ "Installed", "installed" }, { "Active", "active" },
		{ "Packets", "packets" },     {},
	};

	vty_out(vty, "Back end:     %s\n", text(json, "backEnd"));
	vty_out(vty, "Status:       %s\n", text(json, "status"));
	if (text_or(json, "error", NULL))
		vty_out(vty, "Error:        %s\n", text(json, "error"));
	vty_out(vty, "Entries:      %s (%s stale, %s refused)\n", text(json, "entries"),
		text(json, "staleEntries"), text(json, "refusedEntries"));
	vty_out(vty, "Label spaces: %s\n", text(json, "labelSpaces"));
	vty_out(vty, "Impositions:  %s\n", text(json, "impositions"));
	if (text_or(json, "slots", NULL))
		vty_out(vty, "Table:        %s of %s slots, format %s\n", text(json, "slotsUsed"),
			text(json, "slots"), text(json, "formatVersion"));
	render_domain_range(vty, json_object_object_get(json, "domainWideRange"));
	render_section(vty, json, "ports", ports);
	render_section(vty, json, "nextHops", next_hops);
	render_section(vty, json, "bypasses", bypasses);
}

void render_drops(struct vty *vty, json_object *drops)
{
	json_object_object_foreach(drops, name, count)
		vty_out(vty, "%-24s %15s\n", name, json_object_get_string(count));
}

void render_entry_heading(struct vty *vty, const char *key_title)
{
	vty_out(vty, ENTRY_COLUMNS "Action\n", key_title, "Owner", "Packets", "Bytes");
}

static void render_next_hop(struct vty *vty, json_object *next_hop, const char *verb)
{
	json_object *labels = json_object_object_get(next_hop, "outLabels");
	size_t depth = json_object_array_length(labels);
	const char *type = text_or(next_hop, "type", "via");

	if (strmatch(type, "interface") || strmatch(type, "local"))
		vty_out(vty, "deliver%s", strmatch(type, "local") ? " locally" : "");
	else
		vty_out(vty, "%s", depth ? verb : "pop");
	for (size_t i = 0; i < depth; i++)
		vty_out(vty, "%c%s", i ? '/' : ' ',
			json_object_get_string(json_object_array_get_idx(labels, i)));
	if (is_set(next_hop, "upstream"))
		vty_out(vty, " (upstream)");
	if (text_or(next_hop, "address", NULL))
		vty_out(vty, " via %s", text(next_hop, "address"));
	if (text_or(next_hop, "tunnel", NULL))
		vty_out(vty, " into tunnel %s", text(next_hop, "tunnel"));
	if (text_or(next_hop, "interface", NULL))
		vty_out(vty, " on %s%s", strmatch(type, "lan") ? "LAN " : "",
			text(next_hop, "interface"));
	if (!strmatch(text(next_hop, "state"), "up"))
		vty_out(vty, " (%s)", text(next_hop, "state"));
}

void render_entry(struct vty *vty, json_object *entry)
{
	json_object *branches = json_object_object_get(entry, "branches");
	json_object *paths = branches ?: json_object_object_get(entry, "nextHops");
	const char *label = text_or(entry, "label", NULL);
	size_t count = paths ? json_object_array_length(paths) : 0;
	const char *space = text_or(entry, "labelSpace", NULL), *vrf = text_or(entry, "vrf", NULL);

	vty_out(vty, ENTRY_COLUMNS, label ?: text(entry, "id"), text(entry, "owner"),
		text(entry, "packets"), text(entry, "bytes"));
	for (size_t i = 0; i < count; i++) {
		vty_out(vty, "%s", branches ? "copy: " : "");
		render_next_hop(vty, json_object_array_get_idx(paths, i), label ? "swap" : "push");
		if (i + 1 < count || space || vrf)
			vty_out(vty, "\n" ENTRY_COLUMNS, "", "", "", "");
	}
	if (space)
		vty_out(vty, "select label space %s", space);
	else if (vrf)
		vty_out(vty, "pop and look up in VRF %s", vrf);
	else if (!count)
		vty_out(vty, "%s", text(entry, "action"));

	if (is_set(entry, "stale"))
		vty_out(vty, " [stale]");
	if (text_or(entry, "installed", NULL) && !is_set(entry, "installed"))
		vty_out(vty, " [not installed: %s]", text_or(entry, "error", "no back end runs"));
	vty_out(vty, "\n");
}

void render_flows(struct vty *vty, json_object *routes, json_object *deliveries)
{
	render_entry_heading(vty, "");
	for (size_t i = 0; i < json_object_array_length(routes); i++) {
		json_object *route = json_object_array_get_idx(routes, i);

		vty_out(vty, "Route (%s, %s) from %s\n", text_or(route, "source", "any"),
			text(route, "group"), text_or(route, "interface", "no interface"));
		render_entry(vty, route);
	}
	for (size_t i = 0; i < json_object_array_length(deliveries); i++) {
		json_object *delivery = json_object_array_get_idx(deliveries, i);

		vty_out(vty, "Delivery of %s\n", text(delivery, "group"));
		render_entry(vty, delivery);
	}
}

static void render_conflicts(struct vty *vty, json_object *sources)
{
	for (size_t i = 0; i < json_object_array_length(sources); i++) {
		json_object *source = json_object_array_get_idx(sources, i);

		if (text_or(source, "conflict", NULL))
			vty_out(vty, "Source label %s is claimed by %s\n",
				text(source, "sourceLabel"), text(source, "conflict"));
	}
}

void render_matrix(struct vty *vty, json_object *matrix)
{
	static const struct column totals[] = {
		{ "Source label", "sourceLabel" },
		{ "Router", "router" },
		{ "Packets", "packets" },
		{ "Bytes", "bytes" },
		{ "Packets/s", "packetsPerSecond" },
		{ "Bits/s", "bitsPerSecond" },
		{},
	};
	static const struct column by_lsp[] = {
		{ "LSP label", "label" }, { "Label space", "labelSpace" },
		{ "Role", "role" },	  { "Packets", "packets" },
		{ "Bytes", "bytes" },	  {},
	};
	json_object *sources = json_object_object_get(matrix, "sources");
	json_object *unknown = json_object_object_get(matrix, "unknownSources");

	render_table(vty, sources, totals);
	vty_out(vty, "Unknown sources: %s packets, %s bytes\n", text(unknown, "packets"),
		text(unknown, "bytes"));
	render_conflicts(vty, sources);
	for (size_t i = 0; i < json_object_array_length(sources); i++) {
		json_object *source = json_object_array_get_idx(sources, i);
		json_object *lsps = json_object_object_get(source, "lsps");

		if (!lsps || !json_object_array_length(lsps))
			continue;
		vty_out(vty, "\nSource label %s (%s)\n", text(source, "sourceLabel"),
			text(source, "router"));
		render_table(vty, lsps, by_lsp);
	}
}

void render_source_labels(struct vty *vty, json_object *json)
{
	static const struct column bindings[] = {
		{ "Source label", "sourceLabel" },
		{ "Router", "router" },
		{ "Told by", "origins" },
		{},
	};

	vty_out(vty, "Source label:  %s\n", text(json, "sourceLabel"));
	vty_out(vty, "Indicator:     %s%s\n", is_set(json, "extended") ? "15/" : "",
		text(json, "indicator"));
	vty_out(vty, "Process:       %s\n", text(json, "process"));
	vty_out(vty, "Impose:        %s\n", text(json, "impose"));
	if (json_object_object_get(json, "prefixList"))
		vty_out(vty, "Prefix list:   %s\n", text(json, "prefixList"));
	vty_out(vty, "Count transit: %s\n", text(json, "countTransit"));
	vty_out(vty, "Capable FECs:  %s\n", text(json, "capableFecs"));
	render_section(vty, json, "bindings", bindings);
	render_conflicts(vty, json_object_object_get(json, "bindings"));
}
