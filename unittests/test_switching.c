// SPDX-License-Identifier: GPL-2.0-or-later
/* The label rules that the forwarders share, on buffers that end where the packet does. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "dataplane/encapsulation.h"
#include "dataplane/flow_hash.h"

#define RED	     7
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static const struct {
	struct mplsx_key key;
	struct mplsx_entry entry;
} entries[] = {
	{ { MPLSX_SPACE_PLATFORM, 100 }, { .action = MPLSX_ACTION_FORWARD } },
	{ { MPLSX_SPACE_PLATFORM, 101 }, { .action = MPLSX_ACTION_CONTEXT, .context = RED } },
	{ { MPLSX_SPACE_PLATFORM, 102 },
	  { .action = MPLSX_ACTION_LOOKUP, .flags = MPLSX_ENTRY_VPN } },
	{ { RED, 200 }, { .action = MPLSX_ACTION_FORWARD } },
};

static struct mplsx_settings settings;
static struct mplsx_source_lsp counted_source;
static __u32 counted_source_bytes;

MPLSX_INLINE const struct mplsx_entry *table_entry(const struct mplsx_key *key)
{
	for (size_t i = 0; i < COUNT(entries); i++)
		if (!memcmp(&entries[i].key, key, sizeof(*key)))
			return &entries[i].entry;
	return NULL;
}

MPLSX_INLINE const struct mplsx_adjacency *table_adjacency(__u32 id)
{
	return NULL;
}

MPLSX_INLINE __u32 forget(const struct mplsx_settings *unused, __u32 value)
{
	return value;
}

MPLSX_INLINE void table_count(const struct mplsx_key *key, __u32 bytes)
{
}

MPLSX_INLINE void table_count_source(const struct mplsx_source_lsp *key, __u32 bytes)
{
	counted_source = *key;
	counted_source_bytes = bytes;
}

MPLSX_INLINE __u64 *table_meter(const struct mplsx_meter_key *key)
{
	return NULL;
}

static int reset(void **state)
{
	settings = (struct mplsx_settings){ .sources = { .indicator = 12, .process = 1 } };
	return 0;
}

/* The labels get the TTLs 10, 20 and so on. */
static void put_labels(uint8_t *stack, const uint32_t *labels, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		uint8_t *lse = stack + i * LSE_SIZE;

		lse[0] = labels[i] >> 12;
		lse[1] = labels[i] >> 4;
		lse[2] = labels[i] << 4 | (i + 1 == count);
		lse[3] = 10 * (i + 1);
	}
}

/* 100 octets follow the labels. */
static enum mplsx_drop walk_labels(struct stack_walk *walk, const uint32_t *labels, size_t count)
{
	uint8_t *stack = malloc(count * LSE_SIZE);
	enum mplsx_drop verdict;

	put_labels(stack, labels, count);
	*walk = (struct stack_walk){ .settings = &settings, .length = count * LSE_SIZE + 100 };
	verdict = stack_walk(walk, stack, stack + count * LSE_SIZE);
	free(stack);
	return verdict;
}

#define WALK(walk, ...)                                                                            \
	walk_labels(walk, (uint32_t[]){ __VA_ARGS__ }, COUNT(((uint32_t[]){ __VA_ARGS__ })))

static void a_context_label_changes_the_space_for_good(void **state)
{
	struct stack_walk walk;

	assert_int_equal(WALK(&walk, 101, 0, 200, 555), MPLSX_DROP_NONE);
	assert_ptr_equal(walk.entry, &entries[3].entry);
	assert_int_equal(walk.consumed, 3);
	assert_int_equal(WALK(&walk, 101, 100), MPLSX_DROP_UNKNOWN_CONTEXT_LABEL);
	assert_int_equal(WALK(&walk, 200), MPLSX_DROP_UNKNOWN_LABEL);
	assert_int_equal(WALK(&walk, 101), MPLSX_DROP_EMPTY_CONTEXT);
}

static void the_incoming_ttl_follows_the_model(void **state)
{
	struct stack_walk walk;

	WALK(&walk, 0, 101, 200);
	assert_int_equal(walk.lse & LSE_TTL_MASK, 10);
	settings.pipe_ttl = 255;
	WALK(&walk, 0, 101, 200);
	assert_int_equal(walk.lse & LSE_TTL_MASK, 30);
}

static void only_a_pair_may_lie_under_a_vpn_label(void **state)
{
	struct stack_walk walk;

	assert_int_equal(WALK(&walk, 102, 100), MPLSX_DROP_LABEL_UNDER_VPN);
	assert_int_equal(WALK(&walk, 102, 12, 5000, 100), MPLSX_DROP_LABEL_UNDER_VPN);
	assert_int_equal(WALK(&walk, 102, 12, 5000), MPLSX_DROP_NONE);
	assert_ptr_equal(walk.entry, &entries[2].entry);
	assert_true(walk.lse & LSE_BOTTOM);
	assert_int_equal(counted_source.source, 5000);
	assert_int_equal(counted_source.lsp.label, 102);
	assert_int_equal(counted_source_bytes, 100);
}

static void the_extended_indicator_needs_the_extension_label(void **state)
{
	struct stack_walk walk;

	settings.sources = (struct mplsx_source_settings){ 240, .extended = 1, .process = 1 };
	assert_int_equal(WALK(&walk, 15, 240, 5001, 100), MPLSX_DROP_NONE);
	assert_int_equal(counted_source.source, 5001);
	assert_int_equal(WALK(&walk, 240, 5001), MPLSX_DROP_UNKNOWN_LABEL);
	assert_int_equal(WALK(&walk, 15, 241, 5001), MPLSX_DROP_RESERVED_LABEL);
	assert_int_equal(WALK(&walk, 12, 5001), MPLSX_DROP_RESERVED_LABEL);
}

/* The sanitizer is the judge: no rule may read past a packet, wherever that is cut. */
static void no_cut_packet_is_read_beyond_its_end(void **state)
{
	static const uint8_t packet[] = {
		0x00, 0x00, 0x00, 0x40, 0x00, 0x00, 0xc0, 0x40, 0x01, 0x38, 0x81,
		0x01, 0x46, 0,	  0,	32,   0,    1,	  0,	0,    64,   17,
		0,    0,    192,  0,	2,    1,    192,  0,	2,    2,    1,
		1,    1,    1,	  0x0f, 0xa0, 0x13, 0x88, 0,	8,    0,    0,
	};

	for (size_t size = 1; size <= sizeof(packet); size++) {
		uint8_t *cut = memcpy(malloc(size), packet, size);
		struct stack_walk walk = { .settings = &settings, .length = size };
		__u32 above;

		assert_int_equal(stack_walk(&walk, cut, cut + size),
				 size < 12 ? MPLSX_DROP_TRUNCATED : MPLSX_DROP_NONE);
		assert_int_equal(stack_find_pair(&settings, cut, cut + size, &above),
				 size < 8 ? PAIR_NONE : PAIR_FOUND);
		assert_int_equal(stack_may_fragment(cut, cut + size), size >= 32);
		/* The ports end 40 octets in. */
		assert_int_equal(flow_hash(&settings, 1, cut, cut + size) ==
					 flow_hash(&settings, 1, packet, packet + sizeof(packet)),
				 size >= 40);
		free(cut);
	}
}

/* Of an IPv4 packet under so many labels, all 100 but the one at a place. */
static __u32 hash_of(size_t depth, size_t place, uint32_t label, uint32_t source)
{
	const struct ip4_header ip = { .version_length = 0x45, .source = source };
	uint32_t labels[33];
	uint8_t packet[sizeof(labels) + sizeof(ip)] __attribute__((aligned(4)));

	for (size_t i = 0; i < depth; i++)
		labels[i] = i == place ? label : 100;
	put_labels(packet, labels, depth);
	memcpy(packet + depth * LSE_SIZE, &ip, sizeof(ip));
	return flow_hash(&settings, 1, packet, packet + depth * LSE_SIZE + sizeof(ip));
}

static void the_flow_hash_looks_through_32_labels(void **state)
{
	assert_int_not_equal(hash_of(32, 0, 100, 1), hash_of(32, 0, 100, 2));
	assert_int_equal(hash_of(33, 0, 100, 1), hash_of(33, 0, 100, 2));
	assert_int_not_equal(hash_of(33, 31, 200, 1), hash_of(33, 31, 201, 1));
	assert_int_equal(hash_of(33, 32, 200, 1), hash_of(33, 32, 201, 1));
}

static void a_changed_ttl_keeps_the_checksum_right(void **state)
{
	for (unsigned int id = 0; id <= UINT16_MAX; id++) {
		struct ip4_header ip = { .version_length = 0x45, .id = id, .ttl = id % 251 };

		ip.checksum = ip4_checksum(&ip);
		ip4_set_ttl(&ip, id % 256);
		assert_int_equal(ip4_checksum(&ip), 0);
	}
}

static void a_source_label_has_ttl_one(void **state)
{
	const struct mplsx_path path = { .depth = 3, .source_at = 3, .labels = { 100, 12, 5000 } };
	const uint8_t expected[] = {
		0x00, 0x06, 0x40, 9, 0x00, 0x00, 0xc0, 9, 0x01, 0x38, 0x81, 1
	};
	uint8_t stack[sizeof(expected)] __attribute__((aligned(4)));

	assert_true(stack_write(stack, stack + sizeof(stack), &path, 3, LSE_BOTTOM | 9, 9));
	assert_memory_equal(stack, expected, sizeof(expected));
	assert_false(stack_write(stack, stack + sizeof(stack) - 1, &path, 3, LSE_BOTTOM | 9, 9));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(a_context_label_changes_the_space_for_good, reset),
		cmocka_unit_test_setup(the_incoming_ttl_follows_the_model, reset),
		cmocka_unit_test_setup(only_a_pair_may_lie_under_a_vpn_label, reset),
		cmocka_unit_test_setup(the_extended_indicator_needs_the_extension_label, reset),
		cmocka_unit_test_setup(no_cut_packet_is_read_beyond_its_end, reset),
		cmocka_unit_test_setup(the_flow_hash_looks_through_32_labels, reset),
		cmocka_unit_test(a_changed_ttl_keeps_the_checksum_right),
		cmocka_unit_test(a_source_label_has_ttl_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
