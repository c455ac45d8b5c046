// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/json.h"
#include "lib/vty.h"

#include "bgpd/bgp_hooks.h"

#include "bgp-slc/path.h"
#include "bgp-slc/show.h"

static const struct {
	const char *key, *text;
} reasons[] = {
	[SLC_MALFORMED] = { "malformed", "it is malformed" },
	[SLC_UNLABELLED] = { "unlabelled", "it did not come with the route's label" },
	[SLC_EXTERNAL] = { "ebgp", "it came over eBGP" },
	[SLC_EMPTY] = { "emptyForm", "the empty form is not trusted" },
	[SLC_OTHER_NEXT_HOP] = { "nextHopChanged", "the next hop has changed" },
};

static bool has_value(const struct slc_path *path)
{
	return path->verdict != SLC_MALFORMED && !IS_IPADDR_NONE(&path->value.next_hop);
}

static void show_json(struct json_object *json_path, const struct slc_path *path)
{
	struct json_object *json = json_object_new_object(), *bindings;

	json_object_object_add(json_path, "sourceLabelCapability", json);
	json_object_boolean_add(json, "capable", path->verdict == SLC_CAPABLE);
	if (path->verdict != SLC_CAPABLE)
		json_object_string_add(json, "ignored", reasons[path->verdict].key);
	if (!has_value(path))
		return;

	json_object_string_addf(json, "nextHop", "%pIA", &path->value.next_hop);
	bindings = json_object_new_array();
	json_object_object_add(json, "bindings", bindings);
	for (size_t i = 0; i < path->value.binding_count; i++) {
		const struct slc_binding *binding = &path->value.bindings[i];
		struct json_object *item = json_object_new_object();

		json_object_int_add(item, "sourceLabel", binding->label);
		json_object_string_addf(item, "router", "%pIA", &binding->router);
		json_object_array_add(bindings, item);
	}
}

static void show_text(struct vty *vty, const struct slc_path *path)
{
	vty_out(vty, "      Source label capability: ");
	if (path->verdict == SLC_CAPABLE)
		vty_out(vty, "capable");
	else
		vty_out(vty, "ignored (%s)", reasons[path->verdict].text);
	if (!has_value(path)) {
		vty_out(vty, "\n");
		return;
	}

	vty_out(vty, ", for next hop %pIA\n", &path->value.next_hop);
	for (size_t i = 0; i < path->value.binding_count; i++)
		vty_out(vty, "        Source label %u is %pIA\n", path->value.bindings[i].label,
			&path->value.bindings[i].router);
}

static int show_path(struct vty *vty, struct bgp_path_info *pi, struct json_object *json_path)
{
	struct slc_path path;

	path_examine(pi, &path);
	if (path.verdict == SLC_ABSENT)
		return 0;
	if (json_path)
		show_json(json_path, &path);
	else
		show_text(vty, &path);
	return 0;
}

void show_start(void)
{
	hook_register(bgp_show_path_detail, show_path);
}
