/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What all targets share: libFuzzer's entry points, and the records that an input is made of. */
#ifndef MPLSX_FUZZ_H
#define MPLSX_FUZZ_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* libFuzzer looks up the first by name. */
__attribute__((visibility("default"))) int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A property that no input may break. */
#define REQUIRE(condition) require(condition, #condition, __FILE__, __LINE__)

static inline void require(bool holds, const char *condition, const char *file, int line)
{
	if (holds)
		return;
	fprintf(stderr, "%s:%d: broken: %s\n", file, line, condition);
	abort();
}

/* In a block of just its size, so that the sanitizer sees a read beyond it. */
static inline uint8_t *exact_copy(const uint8_t *data, size_t size)
{
	return memcpy(malloc(size), data, size);
}

#define RECORD_HEADER_SIZE 3

/* For targets with state. A record is a kind (1 octet), a size (2) and the data. */
struct input {
	const uint8_t *rest;
	size_t left;
	/* The one in hand, which may be changed. */
	uint8_t kind;
	uint8_t *data;
	size_t size;
};

/* Call it until it is false. A record that is cut short is taken as it is. */
static inline bool input_next(struct input *input)
{
	size_t stated;

	free(input->data);
	input->data = NULL;
	if (input->left < RECORD_HEADER_SIZE)
		return false;
	input->kind = input->rest[0];
	stated = input->rest[1] << 8 | input->rest[2];
	input->left -= RECORD_HEADER_SIZE;
	input->size = stated < input->left ? stated : input->left;
	input->data = exact_copy(input->rest + RECORD_HEADER_SIZE, input->size);
	input->rest += RECORD_HEADER_SIZE + input->size;
	input->left -= input->size;
	return true;
}

#endif
