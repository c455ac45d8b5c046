// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <string.h>

#include <rte_hash_crc.h>

#include "dataplane/dpdk/forwarder/labels.h"
#include "dataplane/dpdk/forwarder/sources.h"

#define ROWS (2 * MPLSX_MAX_SOURCE_LSPS)
/* A key lies within so many rows of its hash, or is not counted. */
#define ROW_REACH 32
/* One is for those that are unknown. */
#define SOURCE_CAPACITY (MPLSX_MAX_SOURCES + 1)

enum row_state {
	ROW_NEVER_USED,
	ROW_LIVE,
	ROW_REMOVED
};

/* Packets make rows, so each worker has a table of its own. The control thread only removes. */
struct lsp_row {
	struct mplsx_source_lsp key;
	struct mplsx_counter counter;
	uint32_t state;
};

struct source {
	struct mplsx_counter cleared;
};

static struct map sources;
/* By label, for the workers. */
static bool *is_counted;
/* Until a packet has made a row, nobody need search for one. */
static bool any_row;

void sources_start(void)
{
	map_start(&sources, "source labels", sizeof(uint32_t), SOURCE_CAPACITY);
	is_counted = allocate(LABEL_COUNT);
	for (unsigned int i = 0; i < worker_count; i++) {
		workers[i].sources = allocate_sparse(LABEL_COUNT * sizeof(struct mplsx_counter));
		workers[i].lsp_rows = allocate(ROWS * sizeof(struct lsp_row));
	}
}

/* If there is none, *vacancy is where it could go, or NULL. */
static inline struct lsp_row *row_find(struct lsp_row *rows, const struct mplsx_source_lsp *key,
				       struct lsp_row **vacancy)
{
	uint32_t hash = rte_hash_crc(key, sizeof(*key), 0);

	*vacancy = NULL;
	for (uint32_t i = 0; i < ROW_REACH; i++) {
		struct lsp_row *row = &rows[(hash + i) % ROWS];
		uint32_t state = FETCH(row->state);

		/* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): no row is at NULL. */
		if (state == ROW_LIVE && memcmp(&row->key, key, sizeof(*key)) == 0)
			return row;
		if (state != ROW_LIVE && !*vacancy)
			*vacancy = row;
		if (state == ROW_NEVER_USED)
			break;
	}
	return NULL;
}

void sources_count(const struct mplsx_source_lsp *key, uint32_t bytes)
{
	struct lsp_row *row, *vacancy;

	if (key->source == MPLSX_UNKNOWN_SOURCE || !FETCH(is_counted[key->source])) {
		counter_add(&self->sources[MPLSX_UNKNOWN_SOURCE], bytes);
		return;
	}
	counter_add(&self->sources[key->source], bytes);
	row = row_find(self->lsp_rows, key, &vacancy);
	if (row) {
		counter_add(&row->counter, bytes);
	} else if (vacancy) {
		vacancy->key = *key;
		vacancy->counter = (struct mplsx_counter){ 1, bytes };
		PUBLISH(vacancy->state, ROW_LIVE);
		PUBLISH(any_row, true);
	}
}

static struct mplsx_counter total(uint32_t label)
{
	struct mplsx_counter sum = {};

	for (unsigned int i = 0; i < worker_count; i++)
		counter_gather(&sum, &workers[i].sources[label]);
	return sum;
}

int sources_set(uint32_t label, bool present)
{
	int result;

	if (label >= LABEL_COUNT)
		return -EINVAL;
	if (present == is_counted[label])
		return 0;
	result = map_set(&sources, &label, present ? &(struct source){ total(label) } : NULL,
			 sizeof(struct source));
	if (!result)
		PUBLISH(is_counted[label], present);
	return result;
}

bool sources_read(uint32_t label, struct mplsx_counter *counter)
{
	const struct source *source = map_get(&sources, &label);

	if (source)
		*counter = counter_since(total(label), source->cleared);
	return source != NULL;
}

void sources_clear(uint32_t label)
{
	struct source *source = map_get(&sources, &label);

	if (source)
		source->cleared = total(label);
}

bool sources_next(uint32_t *cursor, uint32_t *label)
{
	const void *key;

	if (!map_next(&sources, cursor, &key))
		return false;
	*label = *(const uint32_t *)key;
	return true;
}

/* The sum over all workers. Returns false unless this is the first that has the key. */
static bool sum_rows(const struct mplsx_source_lsp *key, unsigned int first,
		     struct mplsx_counter *sum)
{
	*sum = (struct mplsx_counter){};
	for (unsigned int i = 0; i < worker_count; i++) {
		struct lsp_row *vacancy, *row = row_find(workers[i].lsp_rows, key, &vacancy);

		if (row && i < first)
			return false;
		if (row)
			counter_gather(sum, &row->counter);
	}
	return true;
}

bool source_lsps_next(uint32_t *cursor, struct mplsx_source_lsp *key, struct mplsx_counter *counter)
{
	while (FETCH(any_row) && *cursor < worker_count * ROWS) {
		unsigned int worker = *cursor / ROWS;
		const struct lsp_row *row = &workers[worker].lsp_rows[(*cursor)++ % ROWS];

		if (FETCH(row->state) == ROW_LIVE && sum_rows(&row->key, worker, counter)) {
			*key = row->key;
			return true;
		}
	}
	return false;
}

void source_lsps_remove(const struct mplsx_source_lsp *key)
{
	for (unsigned int i = 0; i < worker_count; i++) {
		struct lsp_row *vacancy, *row = row_find(workers[i].lsp_rows, key, &vacancy);

		if (row)
			PUBLISH(row->state, ROW_REMOVED);
	}
}

static void remove_source(const void *key, void *value)
{
	sources_set(*(const uint32_t *)key, false);
}

void sources_reset(void)
{
	struct mplsx_source_lsp key;
	struct mplsx_counter counter;

	map_sweep(&sources, remove_source);
	rcu_reclaim();
	for (uint32_t cursor = 0; source_lsps_next(&cursor, &key, &counter);)
		source_lsps_remove(&key);
}
