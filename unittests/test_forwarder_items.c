// SPDX-License-Identifier: GPL-2.0-or-later
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include "dataplane/dpdk/item.h"
#include "unittests/chance.h"

#include <cmocka.h>

static struct draft draft;

static void a_swap_octet_by_octet(void **state)
{
	/* clang-format off */
	static const uint8_t wire[] = {
		0x22, 17, 0x3a, 15,	/* items, entry */
		0x10, 100,		/* label */
		0x18, 1, 0x28, 1,	/* forward, one path */
		0x40, 5, 0x48, 1,	/* adjacency, depth */
		0x62, 3, 0xa0, 0x8d, 6, /* labels: 100000 */
	};
	/* clang-format on */
	struct item item = { .kind = ITEM_ENTRY, .key.label = 100 };

	item.entry = (struct mplsx_entry){
		.action = MPLSX_ACTION_FORWARD,
		.path_count = 1,
		.path = { .adjacency = 5, .depth = 1, .labels = { 100000 } },
	};
	draft.size = 0;
	assert_true(draft_add(&draft, &item));
	assert_int_equal(draft.size, sizeof(wire));
	assert_memory_equal(draft.data, wire, sizeof(wire));
}

/* How many octets of its value arrive, if all are set. */
static size_t octets_that_arrive(enum item_kind kind)
{
	size_t start = offsetof(struct item, settings), end = offsetof(struct item, hops),
	       count = 0;
	struct item sent = { .kind = kind }, came;
	struct ip_hop hops[DPDK_MAX_HOPS];
	Dpdk__Reply *reply;

	for (size_t i = start; i < end; i++)
		((uint8_t *)&sent)[i] = i;
	draft.size = 0;
	assert_true(draft_add(&draft, &sent));
	reply = dpdk__reply__unpack(NULL, draft.size, draft.data);
	assert_true(item_decode(&came, reply->items[0], hops));
	assert_int_equal(came.kind, kind);
	for (size_t i = start; i < end; i++)
		count += ((uint8_t *)&came)[i] == (uint8_t)i;
	dpdk__reply__free_unpacked(reply, NULL);
	return count;
}

/* What is subtracted are the members named unused. */
static void every_member_of_the_tables_is_carried(void **state)
{
	assert_int_equal(octets_that_arrive(ITEM_SETTINGS), sizeof(struct mplsx_settings));
	assert_int_equal(octets_that_arrive(ITEM_ADJACENCY), sizeof(struct mplsx_adjacency) - 4);
	assert_int_equal(octets_that_arrive(ITEM_ENTRY),
			 sizeof(struct mplsx_key) + sizeof(struct mplsx_entry) - 1);
	assert_int_equal(octets_that_arrive(ITEM_MATCH),
			 sizeof(struct mplsx_match_key) + sizeof(struct mplsx_match) - 2);
	assert_int_equal(octets_that_arrive(ITEM_PORT), sizeof(struct mplsx_port));
	assert_int_equal(octets_that_arrive(ITEM_SOURCE_LSP), sizeof(struct mplsx_source_lsp));
}

static void a_full_draft_still_takes_its_envelope(void **state)
{
	struct ip_hop hops[DPDK_MAX_HOPS] = { [DPDK_MAX_HOPS - 1].imposition = 9 };
	struct item route = { .kind = ITEM_ROUTE, .hops = hops, .hop_count = DPDK_MAX_HOPS };
	Dpdk__Request envelope = DPDK__REQUEST__INIT, *request;
	size_t count = 0;

	for (draft.size = 0; draft_add(&draft, &route);)
		count++;
	envelope.sequence = UINT64_MAX;
	draft_finish(&draft, &envelope.base);
	assert_in_range(draft.size, DPDK_MESSAGE_MAX - 512, DPDK_MESSAGE_MAX);

	request = dpdk__request__unpack(NULL, draft.size, draft.data);
	assert_int_equal(request->sequence, UINT64_MAX);
	assert_int_equal(request->n_items, count);
	memset(hops, 0xff, sizeof(hops));
	assert_true(item_decode(&route, request->items[count - 1], hops));
	assert_int_equal(route.hop_count, DPDK_MAX_HOPS);
	assert_int_equal(hops[DPDK_MAX_HOPS - 1].imposition, 9);
	dpdk__request__free_unpacked(request, NULL);
}

/* Zeros are frequent, since the wire leaves them out at the end of addresses and stacks. */
static void random_entries_and_matches_come_back(void **state)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct item sent = { .kind = below(2) ? ITEM_ENTRY : ITEM_MATCH }, came;
		size_t size = sent.kind == ITEM_ENTRY ? sizeof(sent.key) + sizeof(sent.entry)
						      : sizeof(sent.match_key) + sizeof(sent.match);
		struct ip_hop hops[DPDK_MAX_HOPS];
		Dpdk__Reply *reply;

		for (uint32_t sparse = 1 + below(16), i = 0; i < size; i++)
			((uint8_t *)&sent)[offsetof(struct item, key) + i] =
				below(sparse) ? 0 : chance();
		if (sent.kind == ITEM_ENTRY)
			sent.entry.path.unused = 0;
		else
			sent.match_key.unused = 0;
		draft.size = 0;
		assert_true(draft_add(&draft, &sent));
		reply = dpdk__reply__unpack(NULL, draft.size, draft.data);
		assert_true(item_decode(&came, reply->items[0], hops));
		assert_memory_equal(&came.key, &sent.key, size);
		dpdk__reply__free_unpacked(reply, NULL);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_swap_octet_by_octet),
		cmocka_unit_test(every_member_of_the_tables_is_carried),
		cmocka_unit_test(a_full_draft_still_takes_its_envelope),
		cmocka_unit_test(random_entries_and_matches_come_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
