// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>

#include "dataplane/dpdk/forwarder/labels.h"
#include "dataplane/packet.h"

_Static_assert(MPLSX_MAX_SPACES <= 1U << SHORTCUT_KIND_SHIFT &&
		       MPLSX_MAX_ADJACENCIES <= 1U << (32 - SHORTCUT_ADJACENCY_SHIFT),
	       "a shortcut is too narrow");

enum home_state {
	HOME_FREE,
	HOME_TAKEN,
	/* A worker may still count in it. */
	HOME_RETIRED
};

struct map records;

static uint8_t *homes;
static uint32_t *free_spares;
static uint32_t free_spare_count, next_spare = HOME_SLOTS;

void labels_start(uint32_t slots)
{
	size_t spares = slots + RCU_MAX_RETIRED;

	map_start(&records, "entries", sizeof(struct mplsx_key), slots);
	homes = allocate(HOME_SLOTS);
	free_spares = allocate(spares * sizeof(*free_spares));
	for (unsigned int i = 0; i < worker_count; i++)
		workers[i].slots = allocate_sparse((HOME_SLOTS + spares) * sizeof(struct slot));
}

static uint32_t take_slot(const struct mplsx_key *key)
{
	uint32_t home = key_home(key);

	if (homes[home] == HOME_RETIRED)
		rcu_reclaim();
	if (homes[home] == HOME_TAKEN)
		return free_spare_count ? free_spares[--free_spare_count] : next_spare++;
	homes[home] = HOME_TAKEN;
	return home;
}

static void release_slot(void *unused, int32_t slot)
{
	for (unsigned int i = 0; i < worker_count; i++)
		workers[i].slots[slot].counter = (struct mplsx_counter){};
	if ((uint32_t)slot < HOME_SLOTS)
		homes[slot] = HOME_FREE;
	else
		free_spares[free_spare_count++] = slot;
}

static uint64_t shortcut_of(const struct record *record)
{
	const struct mplsx_entry *entry = &record->entry;
	const struct mplsx_path *path = &entry->path;
	uint64_t operand, kind;

	if (record->key.space >= MPLSX_MAX_SPACES || record->key.label >= LABEL_COUNT ||
	    record->key.label < LABEL_FIRST_UNRESERVED)
		return 0;
	if (entry->action == MPLSX_ACTION_CONTEXT) {
		kind = SHORTCUT_CONTEXT;
		operand = entry->context;
	} else if (entry_is_plain_swap(entry)) {
		kind = SHORTCUT_SWAP;
		operand = path->labels[0] << LSE_LABEL_SHIFT;
	} else {
		return 0;
	}
	return operand << 32 | path->adjacency << SHORTCUT_ADJACENCY_SHIFT |
	       kind << SHORTCUT_KIND_SHIFT | record->key.space;
}

static void publish(uint32_t slot, const struct record *record)
{
	uint64_t shortcut = record ? shortcut_of(record) : 0;

	for (unsigned int i = 0; i < worker_count; i++) {
		PUBLISH(workers[i].slots[slot].record, record);
		PUBLISH(workers[i].slots[slot].shortcut, shortcut);
	}
}

static void remove_record(const void *key, void *value)
{
	uint32_t slot = ((const struct record *)value)->slot;

	publish(slot, NULL);
	map_remove(&records, key);
	if (slot < HOME_SLOTS)
		homes[slot] = HOME_RETIRED;
	rcu_retire(release_slot, NULL, (int32_t)slot);
}

static bool makes_sense(const struct mplsx_key *key, const struct mplsx_entry *entry)
{
	return (key->space != MPLSX_SPACE_PLATFORM || key->label < LABEL_COUNT) &&
	       entry->action >= MPLSX_ACTION_FORWARD && entry->action <= MPLSX_ACTION_REPLICATE &&
	       entry->path_count <= MPLSX_MAX_PATHS &&
	       (key->space == MPLSX_SPACE_IMPOSITION || entry->context < MPLSX_MAX_SPACES) &&
	       entry->path.adjacency < MPLSX_MAX_ADJACENCIES &&
	       entry->path.depth <= MPLSX_MAX_PUSH && entry->path.source_at <= entry->path.depth;
}

int labels_set(const struct mplsx_key *key, const struct mplsx_entry *entry)
{
	struct record *old = map_get(&records, key), *record;

	if (!entry) {
		if (old)
			remove_record(key, old);
		return 0;
	}
	if (!makes_sense(key, entry))
		return -EINVAL;
	if (!old && map_is_full(&records))
		return -E2BIG;

	record = allocate(sizeof(*record));
	*record = old ? *old : (struct record){ .key = *key, .slot = take_slot(key) };
	record->entry = *entry;
	publish(record->slot, record);
	map_put(&records, key, record);
	return 0;
}

static struct mplsx_counter total(const struct record *record)
{
	struct mplsx_counter sum = {};

	for (unsigned int i = 0; i < worker_count; i++)
		counter_gather(&sum, &workers[i].slots[record->slot].counter);
	return sum;
}

struct mplsx_counter labels_counter(const struct record *record)
{
	return counter_since(total(record), record->cleared);
}

void labels_clear_counter(const struct mplsx_key *key)
{
	struct record *record = map_get(&records, key);

	if (record)
		record->cleared = total(record);
}

void labels_reset(void)
{
	map_sweep(&records, remove_record);
}
