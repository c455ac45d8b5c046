// SPDX-License-Identifier: GPL-2.0-or-later
/* The show and clear commands for source labels and the traffic matrix. */
#include <zebra.h>

#include "lib/command.h"
#include "lib/darr.h"

#include "frr-plugins/json_parts.h"
#include "zebra-mplsctx/render.h"
#include "zebra-mplsctx/show.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/source_config.h"
#include "zebra-mplsctx/source_push.h"
#include "zebra-mplsctx/space.h"

#include "zebra-mplsctx/show_sources_clippy.c"

#define MATRIX_STR "Packets and bytes from each source label\n"

static void append_once(json_object *array, const char *text)
{
	for (size_t i = 0; i < json_object_array_length(array); i++)
		if (strmatch(json_object_get_string(json_object_array_get_idx(array, i)), text))
			return;
	json_array_string_add(array, text);
}

/* router is always there, for scripts: "unknown" without a binding, "conflict" with several. */
static json_object *append_source(json_object *array, const struct source *source)
{
	json_object *json = append_object(array), *claimants;
	const struct binding *binding;
	char text[IPADDR_STRING_SIZE];

	add_count(json, "sourceLabel", source->label);
	json_object_string_add(json, "router", source->conflict ? "conflict" : "unknown");
	add_address(json, "router", source_router(source));
	if (!source->conflict)
		return json;
	claimants = add_array(json, "conflict");
	frr_each (bindings_const, &source->bindings, binding)
		append_once(claimants, ipaddr2str(&binding->address, text, sizeof(text)));
	return json;
}

static void append_lsp(json_object *array, const struct source_lsp *row)
{
	const struct space *space = space_find_id(row->key.lsp.space);
	json_object *json = append_object(array);

	if (row->key.lsp.label)
		add_count(json, "label", row->key.lsp.label);
	add_text(json, "labelSpace", space ? space->name : NULL);
	json_object_string_add(json, "role", row->key.transit ? "transit" : "egress");
	add_counter(json, row->counter);
}

static json_object *describe_matrix(bool by_lsp)
{
	json_object *matrix = json_object_new_object(), *unknown = json_object_new_object();
	json_object *array = add_array(matrix, "sources");
	struct source_lsp *rows = by_lsp ? source_lsps_read() : NULL;
	const struct source *source;
	size_t next = 0;

	frr_each (sources_const, &sources, source) {
		json_object *json = append_source(array, source);
		json_object *lsps;

		add_counter(json, source_counter(source->label));
		add_count(json, "packetsPerSecond", source->packets_per_second);
		add_count(json, "bitsPerSecond", source->bits_per_second);
		lsps = by_lsp ? add_array(json, "lsps") : NULL;
		for (; next < darr_len(rows) && rows[next].key.source <= source->label; next++)
			if (rows[next].key.source == source->label)
				append_lsp(lsps, &rows[next]);
	}
	darr_free(rows);
	add_counter(unknown, source_counter(MPLSX_UNKNOWN_SOURCE));
	json_object_object_add(matrix, "unknownSources", unknown);
	return matrix;
}

/* clang-format off */
DEFPY (show_mpls_traffic_matrix,
       show_mpls_traffic_matrix_cmd,
       "show mpls traffic-matrix [lsp$lsp] [json$json]",
       SHOW_STR
       MPLS_STR
       MATRIX_STR
       "Break them down by LSP\n"
       JSON_STR)
/* clang-format on */
{
	json_object *matrix = describe_matrix(lsp);

	if (json)
		return vty_json(vty, matrix);
	render_matrix(vty, matrix);
	json_object_free(matrix);
	return CMD_SUCCESS;
}

static json_object *describe_source_labels(void)
{
	json_object *json = json_object_new_object(), *array;
	const struct binding *binding;
	const struct source *source;

	if (source_config.label)
		add_count(json, "sourceLabel", source_config.label);
	add_count(json, "indicator", source_config.data_plane.indicator);
	json_object_boolean_add(json, "extended", source_config.data_plane.extended);
	json_object_boolean_add(json, "process", source_capability());
	json_object_boolean_add(json, "impose", source_config.impose);
	if (source_config.prefix_list[0])
		json_object_string_add(json, "prefixList", source_config.prefix_list);
	json_object_boolean_add(json, "countTransit", source_config.data_plane.count_transit);
	add_count(json, "capableFecs", fec_capabilities_count());

	array = add_array(json, "bindings");
	frr_each (sources_const, &sources, source) {
		json_object *origins;

		if (!bindings_count(&source->bindings))
			continue;
		origins = add_array(append_source(array, source), "origins");
		frr_each (bindings_const, &source->bindings, binding)
			append_once(origins, binding_origin(binding));
	}
	return json;
}

/* clang-format off */
DEFPY (show_mpls_source_label,
       show_mpls_source_label_cmd,
       "show mpls source-label [json$json]",
       SHOW_STR
       MPLS_STR
       "What this router does with source labels, and who has which\n"
       JSON_STR)
/* clang-format on */
{
	json_object *description = describe_source_labels();

	if (json)
		return vty_json(vty, description);
	render_source_labels(vty, description);
	json_object_free(description);
	return CMD_SUCCESS;
}

/* clang-format off */
DEFPY (clear_mpls_traffic_matrix,
       clear_mpls_traffic_matrix_cmd,
       "clear mpls traffic-matrix",
       CLEAR_STR
       MPLS_STR
       MATRIX_STR)
/* clang-format on */
{
	sources_clear();
	return CMD_SUCCESS;
}

void show_sources_start(void)
{
	install_element(VIEW_NODE, &show_mpls_traffic_matrix_cmd);
	install_element(VIEW_NODE, &show_mpls_source_label_cmd);
	install_element(ENABLE_NODE, &clear_mpls_traffic_matrix_cmd);
}
