/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Only the control thread changes tables. It publishes a new object by one
 * store, and frees the old one when every reader has been between two bursts.
 */
#ifndef MPLSX_DPDK_RCU_H
#define MPLSX_DPDK_RCU_H

#include <rte_rcu_qsbr.h>

#define PUBLISH(place, value) __atomic_store_n(&(place), (value), __ATOMIC_RELEASE)
#define FETCH(place)	      __atomic_load_n(&(place), __ATOMIC_ACQUIRE)

/* No more than so many objects wait to be freed. */
#define RCU_MAX_RETIRED 1024

/* A reader's id is its lcore's. */
extern struct rte_rcu_qsbr *readers;

void rcu_start(void);
/* Call release(object, number) when no reader can have the object any more. */
void rcu_retire(void (*release)(void *object, int32_t number), void *object, int32_t number);
void rcu_free(const void *object);
/* Wait for the readers, and release all that was retired. */
void rcu_reclaim(void);

/* Zeroed. Without memory the forwarder cannot keep its tables true, and ends. */
void *allocate(size_t size);
/* The same for a large table, of which only the pages in use take memory. */
void *allocate_sparse(size_t size);

#endif
