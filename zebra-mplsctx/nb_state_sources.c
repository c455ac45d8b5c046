// SPDX-License-Identifier: GPL-2.0-or-later
/* The traffic matrix as YANG state. */
#include <zebra.h>

#include "lib/darr.h"

#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_state.h"
#include "zebra-mplsctx/source.h"
#include "zebra-mplsctx/space.h"

const void *state_source_next(struct nb_cb_get_next_args *args)
{
	const struct source *source = args->list_entry;

	return source ? sources_const_next(&sources, source) : sources_const_first(&sources);
}

int state_source_keys(struct nb_cb_get_keys_args *args)
{
	const struct source *source = args->list_entry;

	return label_key(args, source->label);
}

const void *state_source_lookup(struct nb_cb_lookup_entry_args *args)
{
	return source_find(strtoul(args->keys->key[0], NULL, 10));
}

const void *state_source_after(struct nb_cb_lookup_entry_args *args)
{
	struct source wanted = { .label = strtoul(args->keys->key[0], NULL, 10) + 1 };

	return sources_find_gteq(&sources, &wanted);
}

STATE_LEAF(source_label)
{
	const struct source *source = args->list_entry;

	return label_if_any(args, source->label);
}

STATE_LEAF(source_router)
{
	const struct source *source = args->list_entry;

	return address_if_any(args, source_router(source));
}

STATE_LEAF(source_conflict)
{
	const struct source *source = args->list_entry;

	return yang_data_new_bool(args->xpath, source->conflict);
}

STATE_LEAF(source_packets)
{
	const struct source *source = args->list_entry;

	return yang_data_new_uint64(args->xpath, source_counter(source->label).packets);
}

STATE_LEAF(source_bytes)
{
	const struct source *source = args->list_entry;

	return yang_data_new_uint64(args->xpath, source_counter(source->label).bytes);
}

STATE_LEAF(source_packet_rate)
{
	const struct source *source = args->list_entry;

	return yang_data_new_uint64(args->xpath, source->packets_per_second);
}

STATE_LEAF(source_bit_rate)
{
	const struct source *source = args->list_entry;

	return yang_data_new_uint64(args->xpath, source->bits_per_second);
}

const void *state_binding_next(struct nb_cb_get_next_args *args)
{
	const struct source *source = args->parent_list_entry;
	const struct binding *binding = args->list_entry;

	return binding ? bindings_const_next(&source->bindings, binding)
		       : bindings_const_first(&source->bindings);
}

STATE_LEAF(binding_router)
{
	const struct binding *binding = args->list_entry;

	return address_if_any(args, &binding->address);
}

STATE_LEAF(binding_origin)
{
	const struct binding *binding = args->list_entry;

	return text_if_any(args, binding_origin(binding));
}

/* Read at the start of each walk. This list has no lookup_next, so no walk pauses in it. */
static struct source_lsp *rows;

const void *state_lsp_next(struct nb_cb_get_next_args *args)
{
	const struct source_lsp *row = args->list_entry;
	size_t next = row ? row - rows + 1 : 0;

	if (!row) {
		darr_free(rows);
		rows = source_lsps_read();
	}
	/* The rows of a source stay for a while after it. */
	for (; next < darr_len(rows); next++)
		if (source_find(rows[next].key.source))
			return &rows[next];
	darr_free(rows);
	return NULL;
}

STATE_LEAF(lsp_source)
{
	const struct source_lsp *row = args->list_entry;

	return label_if_any(args, row->key.source);
}

STATE_LEAF(lsp_label)
{
	const struct source_lsp *row = args->list_entry;

	return label_if_any(args, row->key.lsp.label);
}

STATE_LEAF(lsp_role)
{
	const struct source_lsp *row = args->list_entry;

	return text_if_any(args, row->key.transit ? "transit" : "egress");
}

STATE_LEAF(lsp_packets)
{
	const struct source_lsp *row = args->list_entry;

	return yang_data_new_uint64(args->xpath, row->counter.packets);
}

STATE_LEAF(lsp_bytes)
{
	const struct source_lsp *row = args->list_entry;

	return yang_data_new_uint64(args->xpath, row->counter.bytes);
}

STATE_LEAF(lsp_space)
{
	const struct source_lsp *row = args->list_entry;
	const struct space *space = space_find_id(row->key.lsp.space);

	return space ? text_if_any(args, space->name) : NULL;
}

STATE_LEAF(unknown_packets)
{
	return yang_data_new_uint64(args->xpath, source_counter(MPLSX_UNKNOWN_SOURCE).packets);
}

STATE_LEAF(unknown_bytes)
{
	return yang_data_new_uint64(args->xpath, source_counter(MPLSX_UNKNOWN_SOURCE).bytes);
}
