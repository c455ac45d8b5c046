// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/counters.h"

#define DROP_NAME(id, name) [MPLSX_DROP_##id] = (name),
static const char *const drop_names[MPLSX_DROP_COUNT] = { MPLSX_DROPS(DROP_NAME) };

const char *drop_name(enum mplsx_drop drop)
{
	return drop_names[drop];
}

struct mplsx_counter counters_entry(const struct entry *entry)
{
	struct mplsx_key key = entry_key(entry);

	return entry->installed ? backend->read_counter(&key) : (struct mplsx_counter){};
}

uint64_t counters_drop(enum mplsx_drop drop)
{
	return backend ? backend->read_drops(drop) : 0;
}

static void clear_space(struct space *space, void *unused)
{
	struct entry *entry;

	frr_each (space_entries, &space->entries, entry) {
		struct mplsx_key key = entry_key(entry);

		backend->clear_counter(&key);
	}
}

void counters_clear(void)
{
	if (!backend)
		return;
	spaces_walk(clear_space, NULL);
	backend->clear_drops();
}
