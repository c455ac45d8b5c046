// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/darr.h"
#include "lib/frrevent.h"
#include "lib/monotime.h"
#include "zebra/zebra_router.h"

#include "zebra-mplsctx/context.h"
#include "zebra-mplsctx/entry.h"
#include "zebra-mplsctx/source.h"

DEFINE_MTYPE_STATIC(MPLSX, SOURCE, "MPLS source");
DEFINE_MTYPE_STATIC(MPLSX, BINDING, "MPLS source label binding");

#define SAMPLE_SECONDS 2
/* Samples between two searches for the counters of LSPs and sources that are gone. */
#define SAMPLES_PER_PRUNING 30
/* Enough to show a conflict; a peer cannot make the list long. */
#define MAX_BINDINGS 32
/* Room that peers cannot take from this router's own label and from the static map. */
#define SOURCES_FOR_OPERATOR 512
#define TOO_MANY	     "there are too many sources"
#define MICROSECONDS	     1000000.0

struct sources_head sources = INIT_RBTREE_UNIQ(sources);

/* Sources that the table had no room for, with their bindings. */
static struct sources_head waiting = INIT_RBTREE_UNIQ(waiting);

static struct event *sample_timer;
static struct timeval sampled_at;
static unsigned int samples;

int source_compare(const struct source *a, const struct source *b)
{
	return numcmp(a->label, b->label);
}

static struct source *find_in(struct sources_head *tree, mpls_label_t label)
{
	return sources_find(tree, &(struct source){ .label = label });
}

struct source *source_find(mpls_label_t label)
{
	return find_in(&sources, label);
}

const struct ipaddr *source_router(const struct source *source)
{
	const struct binding *first = bindings_const_first(&source->bindings);

	return first && !source->conflict ? &first->address : NULL;
}

const char *binding_origin(const struct binding *binding)
{
	return binding->owner.kind == OWNER_ZEBRA ? "own" : owner_name(binding->owner);
}

struct mplsx_counter source_counter(mpls_label_t label)
{
	return backend ? backend->read_source(label) : (struct mplsx_counter){};
}

static void collect_lsp(const struct mplsx_source_lsp *key, struct mplsx_counter counter, void *arg)
{
	struct source_lsp **rows = arg;

	darr_push(*rows, ((struct source_lsp){ *key, counter }));
}

static int row_compare(const void *left, const void *right)
{
	const struct mplsx_source_lsp *a = left, *b = right;

	return numcmp(a->source, b->source) ?: numcmp(a->lsp.space, b->lsp.space) ?:
		       numcmp(a->lsp.label, b->lsp.label) ?: numcmp(a->transit, b->transit);
}

struct source_lsp *source_lsps_read(void)
{
	struct source_lsp *rows = NULL;

	if (backend)
		backend->visit_source_lsps(collect_lsp, &rows);
	if (rows)
		qsort(rows, darr_len(rows), sizeof(*rows), row_compare);
	return rows;
}

static bool row_is_alive(const struct mplsx_source_lsp *key)
{
	struct space *space = space_find_id(key->lsp.space);

	return source_find(key->source) &&
	       (!key->lsp.label || (space && entry_find(space, key->lsp.label)));
}

static void prune_rows(bool all)
{
	struct source_lsp *rows = source_lsps_read();

	for (uint32_t i = 0; i < darr_len(rows); i++)
		if (all || !row_is_alive(&rows[i].key))
			backend->delete_source_lsp(&rows[i].key);
	darr_free(rows);
}

static void source_free(struct source *source)
{
	struct binding *binding;

	if (backend && !source->waits)
		backend->write_source(source->label, false);
	while ((binding = bindings_pop(&source->bindings)))
		XFREE(MTYPE_BINDING, binding);
	sources_del(source->waits ? &waiting : &sources, source);
	XFREE(MTYPE_SOURCE, source);
}

static uint64_t per_second(uint64_t now, uint64_t before, int64_t microseconds)
{
	return now > before
		       ? (uint64_t)((double)(now - before) * MICROSECONDS / (double)microseconds +
				    0.5)
		       : 0;
}

static void admit_waiting(void);

static void sample(struct event *event)
{
	int64_t elapsed = MAX(monotime_since(&sampled_at, NULL), 1);
	time_t now = monotime(&sampled_at);
	bool prune = ++samples % SAMPLES_PER_PRUNING == 0;
	struct source *source;

	frr_each_safe (sources, &sources, source) {
		struct mplsx_counter counter = source_counter(source->label);

		source->packets_per_second =
			per_second(counter.packets, source->sample.packets, elapsed);
		source->bits_per_second =
			per_second(counter.bytes * 8, source->sample.bytes * 8, elapsed);
		source->sample = counter;
		if (!bindings_count(&source->bindings) &&
		    now - source->unbound_since >= settings_in_force.hold_time) {
			source_free(source);
			prune = true;
		}
	}
	if (prune)
		prune_rows(false);
	admit_waiting();
	if (sources_count(&sources))
		event_add_timer(zrouter.master, sample, NULL, SAMPLE_SECONDS, &sample_timer);
}

static struct source *source_new(mpls_label_t label)
{
	struct source *source = XCALLOC(MTYPE_SOURCE, sizeof(*source));

	source->label = label;
	source->waits = true;
	source->unbound_since = monotime(NULL);
	bindings_init(&source->bindings);
	sources_add(&waiting, source);
	return source;
}

static void start_counting(struct source *source)
{
	sources_del(&waiting, source);
	source->waits = false;
	sources_add(&sources, source);
	if (!sample_timer)
		monotime(&sampled_at);
	event_add_timer(zrouter.master, sample, NULL, SAMPLE_SECONDS, &sample_timer);
}

static const char *admit(struct source *source)
{
	size_t kept_free = SOURCES_FOR_OPERATOR;
	const struct binding *binding;
	int result;

	frr_each (bindings_const, &source->bindings, binding)
		if (binding->owner.kind != OWNER_CLIENT)
			kept_free = 0;
	if (sources_count(&sources) + kept_free >= MPLSX_MAX_SOURCES)
		return TOO_MANY;
	result = backend ? backend->write_source(source->label, true) : 0;
	if (result)
		return safe_strerror(-result);
	start_counting(source);
	return NULL;
}

static void admit_waiting(void)
{
	struct source *source;

	frr_each_safe (sources, &waiting, source)
		admit(source);
}

static struct binding *binding_find(struct source *source, const struct ipaddr *address,
				    struct owner owner)
{
	struct binding *binding;

	frr_each (bindings, &source->bindings, binding)
		if (owner_same(binding->owner, owner) && !ipaddr_cmp(&binding->address, address))
			return binding;
	return NULL;
}

static void check_conflict(struct source *source)
{
	const struct binding *first = bindings_first(&source->bindings), *rival = NULL, *binding;

	frr_each (bindings_const, &source->bindings, binding)
		if (ipaddr_cmp(&binding->address, &first->address))
			rival = binding;
	if (rival && !source->conflict)
		zlog_warn("Source label %u is claimed by both %pIA and %pIA", source->label,
			  &first->address, &rival->address);
	source->conflict = rival != NULL;
}

static const char *add_binding(mpls_label_t label, const struct ipaddr *address, struct owner owner)
{
	struct source *source = source_find(label) ?: find_in(&waiting, label);
	struct binding *binding;

	if (!IS_MPLS_UNRESERVED_LABEL(label))
		return "the label is reserved or out of range";
	if (IS_IPADDR_NONE(address))
		return "an address has 4 or 16 octets";
	if (!source && sources_count(&waiting) >= MPLSX_MAX_SOURCES && owner.kind == OWNER_CLIENT)
		return TOO_MANY;
	if (!source)
		source = source_new(label);
	if (!binding_find(source, address, owner)) {
		if (bindings_count(&source->bindings) >= MAX_BINDINGS && owner.kind == OWNER_CLIENT)
			return "too many routers claim the label";
		binding = XCALLOC(MTYPE_BINDING, sizeof(*binding));
		binding->address = *address;
		binding->owner = owner;
		bindings_add_tail(&source->bindings, binding);
		check_conflict(source);
	}
	return source->waits ? admit(source) : NULL;
}

const char *source_bind(mpls_label_t label, const struct ipaddr *address, struct owner owner)
{
	const char *problem = add_binding(label, address, owner);

	if (problem && owner.kind != OWNER_CLIENT)
		zlog_warn("Source label %u is not counted: %s", label, problem);
	return problem;
}

static void binding_free(struct source *source, struct binding *binding)
{
	bindings_del(&source->bindings, binding);
	XFREE(MTYPE_BINDING, binding);
	source->unbound_since = monotime(NULL);
	check_conflict(source);
}

/* One that has counted nothing is not worth keeping. */
static void free_if_idle(struct source *source)
{
	if (!bindings_count(&source->bindings) &&
	    (source->waits || !source_counter(source->label).packets))
		source_free(source);
}

void source_unbind(mpls_label_t label, const struct ipaddr *address, struct owner owner)
{
	struct source *source = source_find(label) ?: find_in(&waiting, label);
	struct binding *binding = source ? binding_find(source, address, owner) : NULL;

	if (binding) {
		binding_free(source, binding);
		free_if_idle(source);
	}
}

static void unbind_owned(struct source *source, struct owner owner)
{
	struct binding *binding;

	frr_each_safe (bindings, &source->bindings, binding)
		if (owner_same(binding->owner, owner))
			binding_free(source, binding);
}

void sources_unbind_owned(struct owner owner)
{
	struct source *source;

	frr_each (sources, &sources, source)
		unbind_owned(source, owner);
	frr_each_safe (sources, &waiting, source) {
		unbind_owned(source, owner);
		free_if_idle(source);
	}
}

void sources_clear(void)
{
	struct source *source;

	if (!backend)
		return;
	backend->clear_source(MPLSX_UNKNOWN_SOURCE);
	frr_each (sources, &sources, source) {
		backend->clear_source(source->label);
		source->sample = (struct mplsx_counter){};
		source->packets_per_second = source->bits_per_second = 0;
	}
	prune_rows(true);
}

void sources_write_all(void)
{
	const struct source *source;

	backend->write_source(MPLSX_UNKNOWN_SOURCE, true);
	frr_each (sources_const, &sources, source)
		backend->write_source(source->label, true);
}

void source_adopt(mpls_label_t label)
{
	struct source *source;

	if (label == MPLSX_UNKNOWN_SOURCE || source_find(label))
		return;
	source = source_new(label);
	source->sample = source_counter(label);
	start_counting(source);
}

void sources_finish(void)
{
	event_cancel(&sample_timer);
	while (sources_count(&sources))
		source_free(sources_first(&sources));
	while (sources_count(&waiting))
		source_free(sources_first(&waiting));
}
