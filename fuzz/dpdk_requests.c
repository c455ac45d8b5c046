// SPDX-License-Identifier: GPL-2.0-or-later
/* The requests of forwarder.proto, and frames through whatever tables they have made. */
#include "dataplane/dpdk/item.h"
#include "fuzz/dpdk_world.h"

enum {
	REQUEST,
	FROM_PORT,
	FROM_TAP,
	KINDS
};

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	forwarder_start();
	return 0;
}

static void reset(void)
{
	Dpdk__Request request = DPDK__REQUEST__INIT;
	uint8_t packed[DPDK_ENVELOPE_MAX];

	request.version = DPDK_PROTOCOL_VERSION;
	request.reset = true;
	REQUIRE(forwarder_ask(packed, dpdk__request__pack(&request, packed)) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	bool changed = false;

	while (input_next(&input))
		if (input.kind % KINDS == REQUEST)
			changed |= forwarder_ask(input.data, input.size) >= 0;
		else
			forwarder_receive(input.data, input.size, input.kind % KINDS == FROM_TAP);
	if (changed)
		reset();
	return 0;
}
