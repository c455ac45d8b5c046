// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"

#include "zebra-mplsctx/counters.h"
#include "zebra-mplsctx/describe.h"
#include "zebra-mplsctx/render.h"
#include "zebra-mplsctx/show.h"

#include "zebra-mplsctx/show_clippy.c"

#define FORWARDING_STR "Forwarding of labelled packets\n"

static int show_json(struct vty *vty, const char *key, json_object *value)
{
	json_object *json = json_object_new_object();

	json_object_object_add(json, key, value);
	return vty_json(vty, json);
}

struct entry_output {
	struct vty *vty;
	bool json;
	bool first;
};

/* One at a time: a million of them as one JSON tree would take gigabytes. */
static void show_entry(json_object *entry, void *arg)
{
	struct entry_output *output = arg;

	if (output->json)
		vty_out(output->vty, "%s\n%s", output->first ? "" : ",",
			json_object_to_json_string_ext(entry, JSON_C_TO_STRING_NOSLASHESCAPE));
	else
		render_entry(output->vty, entry);
	output->first = false;
	json_object_free(entry);
}

static void show_json_members(struct vty *vty, json_object *json)
{
	json_object_object_foreach(json, key, value)
		vty_out(vty, "\"%s\":%s,", key, json_object_to_json_string(value));
	json_object_free(json);
}

static int show_entries(struct vty *vty, struct space *space, mpls_label_t only, bool json)
{
	struct entry_output output = { .vty = vty, .json = json, .first = true };
	bool impositions = space == &imposition_space;

	if (json) {
		vty_out(vty, "{");
		if (space->name[0])
			show_json_members(vty, describe_space(space));
		vty_out(vty, "\"%s\":[", impositions ? "impositions" : "entries");
	} else {
		render_entry_heading(vty, impositions ? "Id" : "Label");
	}
	describe_entries(space, only, show_entry, &output);
	if (json)
		vty_out(vty, "\n]}\n");
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (show_mpls_forwarding,
       show_mpls_forwarding_cmd,
       "show mpls forwarding [json$json]",
       SHOW_STR
       MPLS_STR
       FORWARDING_STR
       JSON_STR)
/* clang-format on */
{
	json_object *description = describe_forwarding();

	if (json)
		return vty_json(vty, description);
	render_forwarding(vty, description);
	json_object_free(description);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (show_mpls_forwarding_table,
       show_mpls_forwarding_table_cmd,
       "show mpls forwarding table [(16-1048575)$label] [json$json]",
       SHOW_STR
       MPLS_STR
       FORWARDING_STR
       "Entries of the platform label space, with their counters\n"
       "Incoming label\n"
       JSON_STR)
/* clang-format on */
{
	return show_entries(vty, &platform_space, label, json);
}

/* clang-format off */
DEFPY (show_mpls_forwarding_impositions,
       show_mpls_forwarding_impositions_cmd,
       "show mpls forwarding impositions [json$json]",
       SHOW_STR
       MPLS_STR
       FORWARDING_STR
       "Label stacks that routes push, with their counters\n"
       JSON_STR)
/* clang-format on */
{
	return show_entries(vty, &imposition_space, 0, json);
}

/* clang-format off */
DEFPY (show_mpls_forwarding_drops,
       show_mpls_forwarding_drops_cmd,
       "show mpls forwarding drops [json$json]",
       SHOW_STR
       MPLS_STR
       FORWARDING_STR
       "Dropped packets, by cause\n"
       JSON_STR)
/* clang-format on */
{
	json_object *drops = describe_drops();

	if (json)
		return show_json(vty, "drops", drops);
	render_drops(vty, drops);
	json_object_free(drops);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (show_mpls_forwarding_differences,
       show_mpls_forwarding_differences_cmd,
       "show mpls forwarding differences [json$json]",
       SHOW_STR
       MPLS_STR
       FORWARDING_STR
       "Compare zebra's state with the back end's\n"
       JSON_STR)
/* clang-format on */
{
	static const struct column columns[] = { { "Object", "object" },
						 { "Problem", "problem" },
						 {} };
	json_object *differences = describe_differences();

	if (json)
		return show_json(vty, "differences", differences);
	if (json_object_array_length(differences))
		render_table(vty, differences, columns);
	else
		vty_out(vty, "No differences\n");
	json_object_free(differences);
	return CMD_SUCCESS;
}

static int show_spaces(struct vty *vty, bool json)
{
	static const struct column columns[] = {
		{ "Label space", "name" },
		{ "Root", "root" },
		{ "Defined", "defined" },
		{ "Entries", "entryCount" },
		{},
	};
	json_object *array = json_object_new_array();
	const struct space *space;

	frr_each (spaces_const, &named_spaces, space)
		if (!space_is_internal(space))
			json_object_array_add(array, describe_space(space));
	if (json)
		return show_json(vty, "labelSpaces", array);
	render_table(vty, array, columns);
	json_object_free(array);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (show_mpls_label_space,
       show_mpls_label_space_cmd,
       "show mpls label-space [NAME$label_space] [json$json]",
       SHOW_STR
       MPLS_STR
       "Context-specific label spaces\n"
       "Show the entries of this one\n"
       JSON_STR)
/* clang-format on */
{
	struct space *space;

	if (!label_space)
		return show_spaces(vty, json);
	space = space_find(label_space);
	if (!space) {
		vty_out(vty, json ? "{}\n" : "%% Unknown label space %s\n", label_space);
		return CMD_WARNING;
	}
	if (!json) {
		vty_out(vty, "Label space %s", space->name);
		if (!IS_IPADDR_NONE(&space->root))
			vty_out(vty, ", root %pIA", &space->root);
		vty_out(vty, "%s\n", space_is_defined(space) ? "" : " is named but undefined");
	}
	return show_entries(vty, space, 0, json);
}

/* clang-format off */
DEFPY (clear_mpls_forwarding_counters,
       clear_mpls_forwarding_counters_cmd,
       "clear mpls forwarding counters",
       CLEAR_STR
       MPLS_STR
       FORWARDING_STR
       "Counters of entries, impositions and drops\n")
/* clang-format on */
{
	counters_clear();
	return CMD_SUCCESS;
}

void show_start(void)
{
	install_element(VIEW_NODE, &show_mpls_forwarding_cmd);
	install_element(VIEW_NODE, &show_mpls_forwarding_table_cmd);
	install_element(VIEW_NODE, &show_mpls_forwarding_impositions_cmd);
	install_element(VIEW_NODE, &show_mpls_forwarding_drops_cmd);
	install_element(VIEW_NODE, &show_mpls_forwarding_differences_cmd);
	install_element(VIEW_NODE, &show_mpls_label_space_cmd);
	install_element(ENABLE_NODE, &clear_mpls_forwarding_counters_cmd);
}
