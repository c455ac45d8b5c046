// SPDX-License-Identifier: GPL-2.0-or-later
/* The state container of frr-mplsx.yang. */
#include <zebra.h>

#include "lib/darr.h"
#include "lib/if.h"

#include "zebra-mplsctx/counters.h"
#include "zebra-mplsctx/forwarding.h"
#include "zebra-mplsctx/lsp_refusal.h"
#include "zebra-mplsctx/nb.h"
#include "zebra-mplsctx/nb_state.h"
#include "zebra-mplsctx/port.h"

STATE_LEAF(back_end)
{
	return text_if_any(args, backend_carries ? backend->name : "linux");
}

STATE_LEAF(status)
{
	return text_if_any(args, forwarding_status_name());
}

STATE_LEAF(error)
{
	return text_if_any(args, forwarding_error());
}

/* A drop's list entry is its number, and MPLSX_DROP_NONE is NULL. */
static enum mplsx_drop drop_of(const void *list_entry)
{
	return (uintptr_t)list_entry;
}

const void *state_drop_next(struct nb_cb_get_next_args *args)
{
	uintptr_t next = drop_of(args->list_entry) + 1;

	return next < MPLSX_DROP_COUNT ? (const void *)next : NULL;
}

int state_drop_keys(struct nb_cb_get_keys_args *args)
{
	return one_key(args, drop_name(drop_of(args->list_entry)));
}

const void *state_drop_lookup(struct nb_cb_lookup_entry_args *args)
{
	for (uintptr_t drop = MPLSX_DROP_NONE + 1; drop < MPLSX_DROP_COUNT; drop++)
		if (strmatch(drop_name(drop), args->keys->key[0]))
			return (const void *)drop;
	return NULL;
}

STATE_LEAF(drop_reason)
{
	return text_if_any(args, drop_name(drop_of(args->list_entry)));
}

STATE_LEAF(drop_packets)
{
	return yang_data_new_uint64(args->xpath, counters_drop(drop_of(args->list_entry)));
}

const void *state_port_next(struct nb_cb_get_next_args *args)
{
	const struct port *port = args->list_entry;

	return port ? ports_const_next(&ports, port) : ports_const_first(&ports);
}

int state_port_keys(struct nb_cb_get_keys_args *args)
{
	const struct port *port = args->list_entry;

	return one_key(args, port->name);
}

const void *state_port_lookup(struct nb_cb_lookup_entry_args *args)
{
	struct port *port;

	frr_each (ports, &ports, port)
		if (strmatch(port->name, args->keys->key[0]))
			return port;
	return NULL;
}

STATE_LEAF(port_interface)
{
	const struct port *port = args->list_entry;

	return text_if_any(args, port->name);
}

STATE_LEAF(port_mode)
{
	return text_if_any(args, port_mode_name(args->list_entry));
}

STATE_LEAF(port_space)
{
	const struct port *port = args->list_entry;

	return port->space && port->space != &platform_space ? text_if_any(args, port->space->name)
							     : NULL;
}

/* A copy, made at the start of each walk. This list has no lookup_next, so no walk pauses in it. */
static struct waiting_claim *waiting;

static void copy_waiting(const struct waiting_claim *claim, void *arg)
{
	*darr_append(waiting) = *claim;
}

const void *state_waiting_next(struct nb_cb_get_next_args *args)
{
	const struct waiting_claim *claim = args->list_entry;
	size_t next = claim ? claim - waiting + 1 : 0;

	if (!claim) {
		darr_free(waiting);
		refusals_walk(copy_waiting, NULL);
	}
	if (next < darr_len(waiting))
		return &waiting[next];
	darr_free(waiting);
	return NULL;
}

STATE_LEAF(waiting_space)
{
	const struct waiting_claim *claim = args->list_entry;

	return text_if_any(args, claim->space);
}

STATE_LEAF(waiting_label)
{
	const struct waiting_claim *claim = args->list_entry;

	return yang_data_new_uint32(args->xpath, claim->label);
}

STATE_LEAF(waiting_reason)
{
	const struct waiting_claim *claim = args->list_entry;

	return text_if_any(args, claim->reason);
}

static const struct space *listed_from(const struct space *space)
{
	while (space && space_is_internal(space))
		space = spaces_const_next(&named_spaces, space);
	return space;
}

const void *state_space_next(struct nb_cb_get_next_args *args)
{
	const struct space *space = args->list_entry;

	return listed_from(space ? spaces_const_next(&named_spaces, space)
				 : spaces_const_first(&named_spaces));
}

int state_space_keys(struct nb_cb_get_keys_args *args)
{
	const struct space *space = args->list_entry;

	return one_key(args, space->name);
}

const void *state_space_lookup(struct nb_cb_lookup_entry_args *args)
{
	const struct space *space = space_find(args->keys->key[0]);

	return space && !space_is_internal(space) ? space : NULL;
}

/* With this and its twin for entries, zebra pauses a long walk to do its other work. */
const void *state_space_after(struct nb_cb_lookup_entry_args *args)
{
	struct space last = {};
	struct space *space;

	strlcpy(last.name, args->keys->key[0], sizeof(last.name));
	space = spaces_find_gteq(&named_spaces, &last);
	if (space && strmatch(space->name, last.name))
		space = spaces_next(&named_spaces, space);
	return listed_from(space);
}

STATE_LEAF(space_name)
{
	const struct space *space = args->list_entry;

	return text_if_any(args, space->name);
}

STATE_LEAF(space_root)
{
	const struct space *space = args->list_entry;

	return address_if_any(args, &space->root);
}

STATE_LEAF(space_defined)
{
	return yang_data_new_bool(args->xpath, space_is_defined(args->list_entry));
}

static const struct space_entries_head *entries_of(const struct space *parent)
{
	return parent ? &parent->entries : &platform_space.entries;
}

const void *state_entry_next(struct nb_cb_get_next_args *args)
{
	const struct space_entries_head *entries = entries_of(args->parent_list_entry);
	const struct entry *entry = args->list_entry;

	return entry ? space_entries_const_next(entries, entry)
		     : space_entries_const_first(entries);
}

int state_entry_keys(struct nb_cb_get_keys_args *args)
{
	const struct entry *entry = args->list_entry;

	return label_key(args, entry->label);
}

const void *state_entry_lookup(struct nb_cb_lookup_entry_args *args)
{
	struct entry wanted = { .label = strtoul(args->keys->key[0], NULL, 10) };

	return space_entries_const_find(entries_of(args->parent_list_entry), &wanted);
}

const void *state_entry_after(struct nb_cb_lookup_entry_args *args)
{
	struct entry wanted = { .label = strtoul(args->keys->key[0], NULL, 10) + 1 };

	return space_entries_const_find_gteq(entries_of(args->parent_list_entry), &wanted);
}

STATE_LEAF(entry_label)
{
	const struct entry *entry = args->list_entry;

	return yang_data_new_uint32(args->xpath, entry->label);
}

STATE_LEAF(entry_owner)
{
	const struct entry *entry = args->list_entry;

	return text_if_any(args, owner_name(entry->owner));
}

STATE_LEAF(entry_action)
{
	const struct entry *entry = args->list_entry;

	return text_if_any(args, action_name(entry->action));
}

STATE_LEAF(entry_installed)
{
	const struct entry *entry = args->list_entry;

	return yang_data_new_bool(args->xpath, entry->installed);
}

STATE_LEAF(entry_error)
{
	const struct entry *entry = args->list_entry;

	return text_if_any(args, entry->error);
}

STATE_LEAF(entry_packets)
{
	return yang_data_new_uint64(args->xpath, counters_entry(args->list_entry).packets);
}

STATE_LEAF(entry_bytes)
{
	return yang_data_new_uint64(args->xpath, counters_entry(args->list_entry).bytes);
}
