// SPDX-License-Identifier: GPL-2.0-or-later
/* The attribute: in a list of attributes, and in a whole UPDATE that is about to leave. */
#include <zebra.h>

#include "bgp-slc/attributes.h"
#include "bgp-slc/update.h"
#include "fuzz/fuzz.h"

#define CODE 255

static void read_list(const uint8_t *data, size_t size)
{
	uint8_t out[SLC_VALUE_SIZE], *list;
	struct attribute attribute;
	struct slc_value value;

	if (!attribute_find(data, size, CODE, &attribute))
		return;
	/* A value has one encoding. */
	if (slc_decode(attribute.flags, attribute.value, attribute.length, &value))
		REQUIRE(slc_encode(&value, out) == attribute.length &&
			!memcmp(out, attribute.value, attribute.length));
	list = exact_copy(data, size);
	REQUIRE(attribute_remove(list, size, &attribute) == size - attribute.size);
	free(list);
}

static void finish_update(const uint8_t *data, size_t size, bool send_empty)
{
	struct slc_settings settings = { .enabled = true, .code = CODE, .send_empty = send_empty };
	uint8_t *message = exact_copy(data, size);

	REQUIRE(slc_update_finish(&settings, message, size) <= size);
	free(message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	read_list(data, size);
	finish_update(data, size, false);
	finish_update(data, size, true);
	return 0;
}
