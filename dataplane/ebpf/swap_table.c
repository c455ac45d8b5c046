// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/mman.h>

#include "dataplane/ebpf/object.h"
#include "dataplane/ebpf/swap_table.h"

#define TABLE_SIZE (EBPF_SWAPS * sizeof(union quick_swap))

/* Mapped, as the system call might let a packet see half a word. */
static union quick_swap *swaps;

int swap_table_open(void)
{
	void *start = mmap(NULL, TABLE_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED,
			   object_map(MAP_SWAPS), 0);

	if (start == MAP_FAILED)
		return -errno;
	swaps = start;
	return 0;
}

void swap_table_close(void)
{
	if (swaps)
		munmap(swaps, TABLE_SIZE);
	swaps = NULL;
}

static bool is_label(const struct mplsx_key *key)
{
	return key->space < MPLSX_MAX_SPACES && key->label >= LABEL_FIRST_UNRESERVED;
}

static bool has_its_place(const struct mplsx_key *key)
{
	return is_label(key) && swaps[swap_place(key)].tag == swap_tag(key);
}

/* 0 if it is no plain swap. */
static uint64_t word_of(const struct mplsx_key *key, const struct mplsx_entry *entry)
{
	union quick_swap swap = { .tag = swap_tag(key),
				  .adjacency = entry->path.adjacency,
				  .label = entry->path.labels[0] };

	return entry_is_plain_swap(entry) ? swap.word : 0;
}

void swap_table_forget(const struct mplsx_key *key)
{
	if (has_its_place(key))
		__atomic_store_n(&swaps[swap_place(key)].word, 0, __ATOMIC_RELEASE);
}

bool swap_table_would_take(const struct mplsx_key *key, const struct mplsx_entry *entry)
{
	return is_label(key) && entry_is_plain_swap(entry) && !swaps[swap_place(key)].word;
}

void swap_table_put(const struct mplsx_key *key, const struct mplsx_entry *entry)
{
	__atomic_store_n(&swaps[swap_place(key)].word, word_of(key, entry), __ATOMIC_RELEASE);
}

bool swap_table_contradicts(const struct mplsx_key *key, const struct mplsx_entry *entry)
{
	return has_its_place(key) && swaps[swap_place(key)].word != word_of(key, entry);
}
