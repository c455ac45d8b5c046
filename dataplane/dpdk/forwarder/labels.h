/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The entries of all label spaces.
 *
 * Each worker has an array of slots, in which a key's home is a sum. A slot
 * holds the worker's counter and all that a plain swap needs, so a lookup reads
 * one cache line. The platform space has homes of its own. An entry of another
 * whose home is taken gets a spare slot, and is found through a hash table.
 */
#ifndef MPLSX_DPDK_LABELS_H
#define MPLSX_DPDK_LABELS_H

#include "dataplane/dpdk/forwarder/map.h"
#include "dataplane/dpdk/forwarder/rcu.h"
#include "dataplane/dpdk/forwarder/worker.h"

#define LABEL_BITS  20
#define LABEL_COUNT (1U << LABEL_BITS)
#define HOME_SLOTS  (3 * LABEL_COUNT)

struct record {
	struct mplsx_key key;
	uint32_t slot;
	struct mplsx_entry entry;
	struct mplsx_counter cleared;
};

struct slot {
	uint64_t shortcut;
	const struct record *record;
	struct mplsx_counter counter;
};

/*
 * A shortcut is, from its lowest bit: the space (16), a kind (2), an adjacency
 * (14), and an operand (32). It is 0 for an entry that needs the general path.
 */
enum shortcut_kind {
	/* The operand is the new label, in its place in a stack entry. */
	SHORTCUT_SWAP = 1,
	/* The operand is the next label's space. */
	SHORTCUT_CONTEXT = 2,
};

#define SHORTCUT_KIND_SHIFT	 16
#define SHORTCUT_ADJACENCY_SHIFT 18

static inline bool shortcut_is(uint64_t shortcut, enum shortcut_kind kind, uint32_t space)
{
	return (shortcut & ((1U << SHORTCUT_ADJACENCY_SHIFT) - 1)) ==
	       (kind << SHORTCUT_KIND_SHIFT | space);
}

static inline uint32_t shortcut_adjacency(uint64_t shortcut)
{
	return (uint32_t)shortcut >> SHORTCUT_ADJACENCY_SHIFT;
}

static inline uint32_t shortcut_operand(uint64_t shortcut)
{
	return shortcut >> 32;
}

/* Labels in a row have homes in a row. */
static inline uint32_t space_home(uint32_t space)
{
	return space ? LABEL_COUNT + (space * 0x9e3779b1U >> (32 - LABEL_BITS)) : 0;
}

static inline uint32_t key_home(const struct mplsx_key *key)
{
	return space_home(key->space) + key->label % LABEL_COUNT;
}

extern struct map records;

static inline const struct record *record_find(const struct mplsx_key *key)
{
	const struct record *record = FETCH(self->slots[key_home(key)].record);

	if (likely(record && record->key.space == key->space && record->key.label == key->label))
		return record;
	return key->space == MPLSX_SPACE_PLATFORM ? NULL : map_get(&records, key);
}

static inline void record_count(const struct record *record, uint32_t bytes)
{
	counter_add(&self->slots[record->slot].counter, bytes);
}

void labels_start(uint32_t slots);
/* With NULL, remove it. A replaced entry keeps its counts. */
int labels_set(const struct mplsx_key *key, const struct mplsx_entry *entry);
struct mplsx_counter labels_counter(const struct record *record);
void labels_clear_counter(const struct mplsx_key *key);
void labels_reset(void);

#endif
