// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "lib/memory.h"

#include "dataplane/ebpf/maps.h"
#include "dataplane/ebpf/object.h"
#include "dataplane/ebpf/quick_counters.h"
#include "dataplane/ebpf/swap_table.h"

DEFINE_MTYPE_STATIC(LIB, PER_CPU, "MPLS per-CPU counter buffer");

#define REFILL_TRIES	    50
#define REFILL_MICROSECONDS 1000
#define ROWS_AT_A_TIME	    256

static int cpus;
static bool counts_transit;
/* Room for one value of either per-CPU map. */
static void *per_cpu;

int maps_open(void)
{
	cpus = libbpf_num_possible_cpus();
	if (cpus < 0)
		return cpus;
	per_cpu = XCALLOC(MTYPE_PER_CPU, cpus * sizeof(struct mplsx_counter));
	quick_counters_open(cpus);
	return swap_table_open();
}

void maps_close(void)
{
	swap_table_close();
	quick_counters_close();
	XFREE(MTYPE_PER_CPU, per_cpu);
}

static void *per_cpu_zeroes(void)
{
	return memset(per_cpu, 0, cpus * sizeof(struct mplsx_counter));
}

/* Hash maps allocate from a small cache, which a burst of updates can outrun. */
static int update(enum ebpf_map map, const void *key, const void *value, uint64_t flags)
{
	int result = bpf_map_update_elem(object_map(map), key, value, flags);

	for (int i = 0; result == -ENOMEM && i < REFILL_TRIES; i++) {
		usleep(REFILL_MICROSECONDS);
		result = bpf_map_update_elem(object_map(map), key, value, flags);
	}
	return result;
}

static int erase(enum ebpf_map map, const void *key)
{
	int result = bpf_map_delete_elem(object_map(map), key);

	return result == -ENOENT ? 0 : result;
}

int maps_write_settings(const struct mplsx_settings *settings)
{
	struct ebpf_config config;
	int result = object_read_config(&config);

	config.settings = *settings;
	counts_transit = settings->sources.count_transit;
	return result ?: object_write_config(&config);
}

int maps_write_oam_rate(uint32_t per_second)
{
	return update(MAP_OAM_RATE, &(uint32_t){ 0 }, &per_second, BPF_ANY);
}

int maps_write_space(uint32_t id, const char *name)
{
	char text[MPLSX_NAME_SIZE] = {};

	if (!name)
		return erase(MAP_SPACES, &id);
	strlcpy(text, name, sizeof(text));
	return update(MAP_SPACES, &id, text, BPF_ANY);
}

int maps_write_adjacency(uint32_t id, const struct mplsx_adjacency *value)
{
	return update(MAP_ADJACENCIES, &id, value ?: &(struct mplsx_adjacency){}, BPF_ANY);
}

/* The counter comes first: a claim zeroes it. */
static void quicken(const struct mplsx_key *key, const struct mplsx_entry *value)
{
	if (!swap_table_would_take(key, value))
		return;
	quick_counter_claim(key);
	swap_table_put(key, value);
}

int maps_write_entry(const struct mplsx_key *key, const struct mplsx_entry *value)
{
	int counter = -EEXIST;
	int result;

	swap_table_forget(key);
	if (!value) {
		quick_counter_release(key);
		return erase(MAP_ENTRIES, key) ?: erase(MAP_COUNTERS, key);
	}

	/* The counter comes first, so that no packet goes uncounted. */
	if (key->space < MPLSX_SPACE_FIRST_GROUP)
		counter = update(MAP_COUNTERS, key, per_cpu_zeroes(), BPF_NOEXIST);
	if (counter && counter != -EEXIST)
		return counter;
	result = update(MAP_ENTRIES, key, value, BPF_ANY);
	if (result && !counter)
		erase(MAP_COUNTERS, key);
	if (!result)
		quicken(key, value);
	return result;
}

int maps_write_port(uint32_t ifindex, const struct mplsx_port *value, uint64_t flags)
{
	int result = value ? update(MAP_PORTS, &ifindex, value, flags) : erase(MAP_PORTS, &ifindex);

	if (result || ifindex >= EBPF_LOW_PORTS)
		return result;
	return update(MAP_LOW_PORTS, &ifindex, value ?: &(struct mplsx_port){}, BPF_ANY);
}

int maps_write_match(const struct mplsx_match_key *key, const struct mplsx_match *value)
{
	return value ? update(MAP_MATCHES, key, value, BPF_ANY) : erase(MAP_MATCHES, key);
}

static struct mplsx_key source_key(uint32_t label)
{
	return (struct mplsx_key){ EBPF_SPACE_SOURCES, label };
}

int maps_write_source(uint32_t label, bool present)
{
	int result = present ? update(MAP_SOURCES, &label, per_cpu_zeroes(), BPF_NOEXIST)
			     : erase(MAP_SOURCES, &label);
	struct mplsx_key key = source_key(label);

	if (!present)
		quick_counter_release(&key);
	else if (!result)
		quick_counter_claim(&key);
	return result == -EEXIST ? 0 : result;
}

int maps_write_meter(const struct mplsx_meter_key *key, const uint64_t *start)
{
	struct mplsx_meter_key first;
	int result = 0;

	if (key)
		return start ? update(MAP_METERS, key, start, BPF_ANY) : erase(MAP_METERS, key);
	while (!result && bpf_map_get_next_key(object_map(MAP_METERS), NULL, &first) == 0)
		result = erase(MAP_METERS, &first);
	return result;
}

int maps_read_entry(const struct mplsx_key *key, struct mplsx_entry *value)
{
	int result = bpf_map_lookup_elem(object_map(MAP_ENTRIES), key, value);

	/* With two versions in force, it is like no entry that zebra could want. */
	if (!result && swap_table_contradicts(key, value))
		value->action = 0;
	return result;
}

/* Step through a hash map: *key must be that of the last step unless this is the first. */
static bool next_element(enum ebpf_map map, bool first, void *key, void *value)
{
	return bpf_map_get_next_key(object_map(map), first ? NULL : key, key) == 0 &&
	       bpf_map_lookup_elem(object_map(map), key, value) == 0;
}

void maps_visit(const struct backend_visitor *visitor, void *arg)
{
	struct mplsx_adjacency adjacency;
	char name[MPLSX_NAME_SIZE];
	struct ebpf_config config;
	struct mplsx_match_key match_key;
	struct mplsx_match match;
	struct mplsx_entry entry;
	struct mplsx_port port;
	struct mplsx_key key;
	uint32_t id;

	if (object_read_config(&config) == 0)
		visitor->settings(&config.settings, arg);
	for (bool first = true; next_element(MAP_SPACES, first, &id, name); first = false) {
		name[sizeof(name) - 1] = '\0';
		visitor->space(id, name, arg);
	}
	for (id = 0; id < MPLSX_MAX_ADJACENCIES; id++)
		if (bpf_map_lookup_elem(object_map(MAP_ADJACENCIES), &id, &adjacency) == 0 &&
		    adjacency.key.kind != MPLSX_ADJACENCY_UNUSED)
			visitor->adjacency(id, &adjacency, arg);
	for (bool first = true; next_element(MAP_ENTRIES, first, &key, &entry); first = false) {
		/* Adopted state may have come without the array of swaps. */
		quicken(&key, &entry);
		visitor->entry(&key, &entry, arg);
	}
	for (bool first = true; next_element(MAP_MATCHES, first, &match_key, &match); first = false)
		visitor->match(&match_key, &match, arg);
	for (bool first = true; next_element(MAP_SOURCES, first, &id, per_cpu); first = false)
		visitor->source(id, arg);
	for (bool first = true; next_element(MAP_PORTS, first, &id, &port); first = false) {
		port.flags &= ~MPLSX_PORT_PRIVATE;
		visitor->port(id, &port, arg);
	}
}

static struct mplsx_counter sum_per_cpu(void)
{
	struct mplsx_counter *counters = per_cpu, sum = {};

	for (int cpu = 0; cpu < cpus; cpu++) {
		sum.packets += counters[cpu].packets;
		sum.bytes += counters[cpu].bytes;
	}
	return sum;
}

static struct mplsx_counter read_counter(enum ebpf_map map, const void *key)
{
	return bpf_map_lookup_elem(object_map(map), key, per_cpu) ? (struct mplsx_counter){}
								  : sum_per_cpu();
}

struct mplsx_counter maps_read_counter(const struct mplsx_key *key)
{
	return quick_counter_add(key, read_counter(MAP_COUNTERS, key));
}

struct mplsx_counter maps_read_source(uint32_t label)
{
	struct mplsx_key key = source_key(label);

	return quick_counter_add(&key, read_counter(MAP_SOURCES, &label));
}

void maps_clear_source(uint32_t label)
{
	struct mplsx_key key = source_key(label);

	quick_counter_clear(&key);
	update(MAP_SOURCES, &label, per_cpu_zeroes(), BPF_EXIST);
}

void maps_visit_source_lsps(source_lsp_visitor *visit, void *arg)
{
	struct mplsx_source_lsp key;

	for (bool first = true; next_element(MAP_SOURCE_LSPS, first, &key, per_cpu);
	     first = false) {
		struct mplsx_key quick = transit_key(&key);

		visit(&key, key.transit ? quick_counter_add(&quick, sum_per_cpu()) : sum_per_cpu(),
		      arg);
	}
}

void maps_quicken_source_lsps(void)
{
	static struct mplsx_source_lsp key;

	for (int i = 0; counts_transit && i < ROWS_AT_A_TIME; i++) {
		struct mplsx_key quick;

		/* After a key that it lacks, a hash map goes on with its first. */
		if (bpf_map_get_next_key(object_map(MAP_SOURCE_LSPS), &key, &key)) {
			key = (struct mplsx_source_lsp){};
			return;
		}
		quick = transit_key(&key);
		if (key.transit)
			quick_counter_claim(&quick);
	}
}

void maps_delete_source_lsp(const struct mplsx_source_lsp *key)
{
	struct mplsx_key quick = transit_key(key);

	if (key->transit)
		quick_counter_release(&quick);
	erase(MAP_SOURCE_LSPS, key);
}

void maps_clear_counter(const struct mplsx_key *key)
{
	quick_counter_clear(key);
	update(MAP_COUNTERS, key, per_cpu_zeroes(), BPF_EXIST);
}

static uint64_t read_drop_slot(uint32_t slot)
{
	uint64_t *counters = per_cpu, sum = 0;

	if (bpf_map_lookup_elem(object_map(MAP_DROPS), &slot, counters))
		return 0;
	for (int cpu = 0; cpu < cpus; cpu++)
		sum += counters[cpu];
	return sum;
}

uint64_t maps_read_drops(enum mplsx_drop drop)
{
	return read_drop_slot(drop) + read_drop_slot(MPLSX_DROP_SLOTS + drop);
}

void maps_count_drop(enum mplsx_drop drop)
{
	uint32_t slot = MPLSX_DROP_SLOTS + drop;
	uint64_t count = read_drop_slot(slot) + 1;
	uint64_t *counters = per_cpu_zeroes();

	counters[0] = count;
	update(MAP_DROPS, &slot, counters, BPF_EXIST);
}

void maps_clear_drops(void)
{
	for (uint32_t slot = 0; slot < 2 * MPLSX_DROP_SLOTS; slot++)
		update(MAP_DROPS, &slot, per_cpu_zeroes(), BPF_EXIST);
}
