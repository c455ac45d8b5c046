/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Random values that are the same in every run. */
#ifndef MPLSX_UNITTESTS_CHANCE_H
#define MPLSX_UNITTESTS_CHANCE_H

#include <stdint.h>
#include <stdlib.h>

#define ROUNDS 2000

static inline uint32_t chance(void)
{
	static unsigned short seed[3] = { 1, 2, 3 };

	return jrand48(seed);
}

static inline uint32_t below(uint32_t limit)
{
	return chance() % limit;
}

static inline void fill(void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		((uint8_t *)data)[i] = chance() >> 24;
}

#endif
