// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "dataplane/dpdk/forwarder/rcu.h"

#define PATIENT_SPINS	   1000
#define PAUSE_MICROSECONDS 50

struct rte_rcu_qsbr *readers;

static struct retired {
	void (*release)(void *object, int32_t number);
	void *object;
	int32_t number;
} retired[RCU_MAX_RETIRED];
static size_t retired_count;

void *allocate(size_t size)
{
	void *memory = calloc(1, size);

	if (!memory)
		errx(EXIT_FAILURE, "out of memory");
	return memory;
}

void *allocate_sparse(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (memory == MAP_FAILED)
		errx(EXIT_FAILURE, "out of memory");
	/* Best effort: it spares lookups the misses of the TLB. */
	madvise(memory, size, MADV_HUGEPAGE);
	return memory;
}

void rcu_start(void)
{
	readers = allocate_sparse(rte_rcu_qsbr_get_memsize(RTE_MAX_LCORE));
	rte_rcu_qsbr_init(readers, RTE_MAX_LCORE);
}

void rcu_reclaim(void)
{
	uint64_t token = rte_rcu_qsbr_start(readers);

	/* A reader may be waiting for this very core. */
	for (int spins = 0; !rte_rcu_qsbr_check(readers, token, false); spins++)
		if (spins > PATIENT_SPINS)
			usleep(PAUSE_MICROSECONDS);
	for (size_t i = 0; i < retired_count; i++)
		retired[i].release(retired[i].object, retired[i].number);
	retired_count = 0;
}

void rcu_retire(void (*release)(void *object, int32_t number), void *object, int32_t number)
{
	if (retired_count == RCU_MAX_RETIRED)
		rcu_reclaim();
	retired[retired_count++] = (struct retired){ release, object, number };
}

static void release_memory(void *object, int32_t unused)
{
	free(object);
}

void rcu_free(const void *object)
{
	if (object)
		rcu_retire(release_memory, (void *)object, 0);
}
