// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/json_parts.h"
#include "ldpd-ext/route/describe.h"

void describe_hops(json_object *json, const struct hop_path *path)
{
	json_object *rows = add_array(json, "hops");

	for (const struct hop *hop = path->hops; hop < path->hops + path->count; hop++) {
		const struct dwl_fec *fec = hop_fec(hop);
		json_object *row = append_object(rows);

		json_object_string_addf(row, "address", "%pIA", &hop->address);
		json_object_boolean_add(row, "strict", hop->strict);
		if (fec && fec->offer.label)
			json_object_int_add(row, "label", fec->offer.label);
	}
}

static void describe_first_hop(json_object *row, const struct stack *stack,
			       const struct out_hop *hop)
{
	mpls_label_t labels[MPLSX_MAX_PUSH];
	size_t depth = stack_labels(stack, hop, hop->pop, labels);
	char name[IFNAMSIZ];
	json_object *list;

	json_object_string_addf(row, "address", "%pIA", &hop->gateway);
	if (hop->ifindex && if_indextoname(hop->ifindex, name))
		json_object_string_add(row, "interface", name);
	list = add_array(row, "labels");
	for (size_t i = 0; i < depth; i++)
		json_object_array_add(list, json_object_new_int64(labels[i]));
}

void describe_resolution(json_object *json, const struct resolution *resolution)
{
	const struct stack *stack = &resolution->stack;
	json_object *rows;

	json_object_string_add(json, "state", resolution->reason[0] ? "down" : "up");
	if (resolution->reason[0]) {
		json_object_string_add(json, "reason", resolution->reason);
		return;
	}
	json_object_boolean_add(json, "sourceLabelCapable", stack->source_labels);
	rows = add_array(json, "nextHops");
	for (size_t i = 0; i < stack->first.count; i++)
		describe_first_hop(append_object(rows), stack, &stack->first.hops[i]);
}
