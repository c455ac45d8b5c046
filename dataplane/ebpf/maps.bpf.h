/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The maps, and the one place that counts. A map's name and size are part of the format. */
#ifndef MPLSX_MAPS_BPF_H
#define MPLSX_MAPS_BPF_H

#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

#include "dataplane/ebpf/layout.h"
#include "dataplane/encapsulation.h"
#include "dataplane/limiter.h"
#include "dataplane/oam.h"

#define MAP(name, map_type, key_type, value_type, size, flags)                                     \
	struct {                                                                                   \
		__uint(type, BPF_MAP_TYPE_##map_type);                                             \
		__type(key, key_type);                                                             \
		__type(value, value_type);                                                         \
		__uint(max_entries, size);                                                         \
		__uint(map_flags, flags);                                                          \
	} name SEC(".maps")

struct space_name {
	char text[MPLSX_NAME_SIZE];
};

struct punt_buffer {
	struct mplsx_punt header;
	__u8 packet[MPLSX_PUNT_MAX];
};

MAP(mplsx_identity, ARRAY, __u32, struct ebpf_identity, 1, 0);
MAP(mplsx_config, ARRAY, __u32, struct ebpf_config, 1, 0);
MAP(mplsx_spaces, HASH, __u32, struct space_name, MPLSX_MAX_SPACES, BPF_F_NO_PREALLOC);
MAP(mplsx_ports, HASH, __u32, struct mplsx_port, MPLSX_MAX_PORTS, BPF_F_NO_PREALLOC);
MAP(mplsx_low_ports, ARRAY, __u32, struct mplsx_port, EBPF_LOW_PORTS, 0);
MAP(mplsx_adjacent, ARRAY, __u32, struct mplsx_adjacency, MPLSX_MAX_ADJACENCIES, 0);
MAP(mplsx_entries, HASH, struct mplsx_key, struct mplsx_entry, MPLSX_DEFAULT_SLOTS,
    BPF_F_NO_PREALLOC);
MAP(mplsx_swaps, ARRAY, __u32, __u64, EBPF_SWAPS, BPF_F_MMAPABLE);
/* Apart from the entries, so that replacing one keeps its counts. */
MAP(mplsx_counters, PERCPU_HASH, struct mplsx_key, struct mplsx_counter, MPLSX_DEFAULT_SLOTS,
    BPF_F_NO_PREALLOC);
MAP(mplsx_quick, PERCPU_ARRAY, __u32, struct quick_counter, EBPF_QUICK_COUNTERS, 0);
MAP(mplsx_matches, HASH, struct mplsx_match_key, struct mplsx_match, MPLSX_MAX_MATCHES,
    BPF_F_NO_PREALLOC);
MAP(mplsx_sources, PERCPU_HASH, __u32, struct mplsx_counter, MPLSX_MAX_SOURCES + 1,
    BPF_F_NO_PREALLOC);
/* Filled by the packets themselves. */
MAP(mplsx_by_lsp, PERCPU_HASH, struct mplsx_source_lsp, struct mplsx_counter, MPLSX_MAX_SOURCE_LSPS,
    BPF_F_NO_PREALLOC);
MAP(mplsx_meters, HASH, struct mplsx_meter_key, __u64, MPLSX_MAX_METERS, BPF_F_NO_PREALLOC);
/* The second half is counted by zebra. */
MAP(mplsx_drops, PERCPU_ARRAY, __u32, __u64, 2 * MPLSX_DROP_SLOTS, 0);
/* For each limiter, the time at which its bucket is full again; with room for later ones. */
MAP(mplsx_buckets, ARRAY, __u32, __u64, 32, 0);
MAP(mplsx_oam_rate, ARRAY, __u32, __u32, 1, 0);
MAP(mplsx_scratch, PERCPU_ARRAY, __u32, struct punt_buffer, 1, 0);

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 20);
} mplsx_punts SEC(".maps");

MPLSX_INLINE const struct ebpf_config *table_config(void)
{
	__u32 index = 0;

	return bpf_map_lookup_elem(&mplsx_config, &index);
}

MPLSX_INLINE const struct mplsx_port *table_port(__u32 ifindex)
{
	return bpf_map_lookup_elem(&mplsx_ports, &ifindex);
}

/* It may give one without flags in place of none. */
MPLSX_INLINE const struct mplsx_port *table_port_quickly(__u32 ifindex)
{
	const struct mplsx_port *port;

	if (ifindex >= EBPF_LOW_PORTS)
		return table_port(ifindex);
	port = bpf_map_lookup_elem(&mplsx_low_ports, &ifindex);
	/* Or clang makes one call for both maps, which the kernel cannot inline. */
	asm volatile("" : "+r"(port));
	return port;
}

MPLSX_INLINE union quick_swap table_swap(const struct mplsx_key *key)
{
	const volatile __u64 *word = bpf_map_lookup_elem(&mplsx_swaps, &(__u32){ swap_place(key) });

	return (union quick_swap){ word ? *word : 0 };
}

MPLSX_INLINE const struct mplsx_entry *table_entry(const struct mplsx_key *key)
{
	return bpf_map_lookup_elem(&mplsx_entries, key);
}

MPLSX_INLINE const struct mplsx_adjacency *table_adjacency(__u32 id)
{
	return bpf_map_lookup_elem(&mplsx_adjacent, &id);
}

MPLSX_INLINE const struct mplsx_match *table_match(const struct mplsx_match_key *key)
{
	return bpf_map_lookup_elem(&mplsx_matches, key);
}

MPLSX_INLINE __u64 *table_meter(const struct mplsx_meter_key *key)
{
	return bpf_map_lookup_elem(&mplsx_meters, key);
}

MPLSX_INLINE __u64 clock_now(void)
{
	return bpf_ktime_get_tai_ns();
}

MPLSX_INLINE bool count_in(void *map, const void *key, __u32 bytes)
{
	struct mplsx_counter *counter = bpf_map_lookup_elem(map, key);

	if (!counter)
		return false;
	counter->packets++;
	counter->bytes += bytes;
	return true;
}

/* Not within the walk of a stack, which would become too much for the verifier. */
MPLSX_INLINE bool count_quickly(const struct mplsx_key *key, __u32 bytes)
{
	struct quick_counter *quick =
		bpf_map_lookup_elem(&mplsx_quick, &(__u32){ quick_place(key) });

	if (!quick || !same_key(&quick->key, key))
		return false;
	quick->counter.packets++;
	quick->counter.bytes += bytes;
	return true;
}

MPLSX_INLINE void table_count(const struct mplsx_key *key, __u32 bytes)
{
	count_in(&mplsx_counters, key, bytes);
}

MPLSX_INLINE void table_count_source(const struct mplsx_source_lsp *key, __u32 bytes)
{
	struct mplsx_key quick = { EBPF_SPACE_SOURCES, key->source }, row = transit_key(key);

	if (key->source == MPLSX_UNKNOWN_SOURCE ||
	    !((key->transit && count_quickly(&quick, bytes)) ||
	      count_in(&mplsx_sources, &key->source, bytes))) {
		count_in(&mplsx_sources, &(__u32){ MPLSX_UNKNOWN_SOURCE }, bytes);
	} else if (!(key->transit && count_quickly(&row, bytes)) &&
		   !count_in(&mplsx_by_lsp, key, bytes)) {
		/* If another CPU has just made the element, this sets our CPU's part of it. */
		bpf_map_update_elem(&mplsx_by_lsp, key, &(struct mplsx_counter){ 1, bytes },
				    BPF_ANY);
	}
}

MPLSX_INLINE void count_drop(__u32 drop)
{
	__u64 *counter = bpf_map_lookup_elem(&mplsx_drops, &drop);

	if (counter)
		(*counter)++;
}

/*
 * The verifier checks the code after a branch or a loop once for each value
 * that it has learnt there and needs later. Hiding a value has it checked once.
 */
MPLSX_INLINE __u32 forget(const struct mplsx_settings *settings, __u32 value)
{
	/* The settings are the first member. */
	const volatile struct ebpf_config *config = (const struct ebpf_config *)settings;

	return value + config->zero;
}

#endif
