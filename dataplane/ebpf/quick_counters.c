// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <bpf/bpf.h>

#include "lib/memory.h"

#include "dataplane/ebpf/object.h"
#include "dataplane/ebpf/quick_counters.h"

DEFINE_MTYPE_STATIC(LIB, QUICK, "MPLS quick counter buffer");

static const struct mplsx_key nobody;

/* Each is read from the map when it is first needed, as an earlier zebra may have given it. */
static struct place {
	bool known;
	struct mplsx_key holder;
} places[EBPF_QUICK_COUNTERS];
static struct quick_counter *per_cpu;
static int cpu_count;

void quick_counters_open(int cpus)
{
	cpu_count = cpus;
	per_cpu = XCALLOC(MTYPE_QUICK, cpus * sizeof(*per_cpu));
	memset(places, 0, sizeof(places));
}

void quick_counters_close(void)
{
	XFREE(MTYPE_QUICK, per_cpu);
}

static bool read_place(uint32_t place)
{
	return bpf_map_lookup_elem(object_map(MAP_QUICK_COUNTERS), &place, per_cpu) == 0;
}

static bool is_held_by(uint32_t place, const struct mplsx_key *key)
{
	if (!places[place].known && read_place(place))
		places[place] = (struct place){ true, per_cpu->key };
	return places[place].known && same_key(&places[place].holder, key);
}

/* Give the key's place, zeroed, from one holder to the next. */
static void hand_over(const struct mplsx_key *key, const struct mplsx_key *from,
		      const struct mplsx_key *to)
{
	uint32_t place = quick_place(key);

	if (!is_held_by(place, from))
		return;
	for (int cpu = 0; cpu < cpu_count; cpu++)
		per_cpu[cpu] = (struct quick_counter){ .key = *to };
	if (bpf_map_update_elem(object_map(MAP_QUICK_COUNTERS), &place, per_cpu, BPF_ANY) == 0)
		places[place].holder = *to;
}

void quick_counter_claim(const struct mplsx_key *key)
{
	hand_over(key, &nobody, key);
}

void quick_counter_release(const struct mplsx_key *key)
{
	hand_over(key, key, &nobody);
}

void quick_counter_clear(const struct mplsx_key *key)
{
	hand_over(key, key, key);
}

struct mplsx_counter quick_counter_add(const struct mplsx_key *key, struct mplsx_counter sum)
{
	if (!is_held_by(quick_place(key), key) || !read_place(quick_place(key)))
		return sum;
	for (int cpu = 0; cpu < cpu_count; cpu++) {
		sum.packets += per_cpu[cpu].counter.packets;
		sum.bytes += per_cpu[cpu].counter.bytes;
	}
	return sum;
}
