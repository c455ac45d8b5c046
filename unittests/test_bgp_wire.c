// SPDX-License-Identifier: GPL-2.0-or-later
/* The BGP attribute's octets, alone and in an UPDATE. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "bgp-slc/attributes.h"
#include "bgp-slc/update.h"

struct octets {
	const uint8_t *data;
	size_t size;
};

#define OCTETS(...)                                                                                \
	((struct octets){ (const uint8_t[]){ __VA_ARGS__ },                                        \
			  sizeof((const uint8_t[]){ __VA_ARGS__ }) })
#define NOTHING ((struct octets){ (const uint8_t *)"", 0 })

#define ZEROS	   0, 0, 0, 0, 0, 0, 0, 0
#define RD	   ZEROS
#define V4	   192, 0, 2, 1
#define V6	   0x20, 0x01, 0x0d, 0xb8, ZEROS, 0, 0, 0, 1
#define MAPPED	   ZEROS, 0, 0, 0xff, 0xff, V4
#define LINK_LOCAL 0xfe, 0x80, ZEROS, 0, 0, 0, 0, 0, 1
#define BINDING	   4, 10, 0, 0, 9, 0, 0, 0x03, 0xe9
/* Our own next hop, yet to be filled in. */
#define PENDING OCTETS(0xc0, 255, 26, 16, ZEROS, ZEROS, BINDING)

static const struct slc_settings plain = { .enabled = true, .code = 255 };

static void assert_address(const struct ipaddr *address, const char *text)
{
	char buffer[INET6_ADDRSTRLEN];

	assert_string_equal(ipaddr2str(address, buffer, sizeof(buffer)), text);
}

/* From a copy of the exact size, so that the sanitizer sees a read beyond it. */
static bool decode(struct octets octets, struct slc_value *value)
{
	uint8_t *copy = memcpy(malloc(octets.size ?: 1), octets.data, octets.size);
	bool valid = slc_decode(0xc0, copy, octets.size, value);

	free(copy);
	return valid;
}

static void test_a_value_and_its_octets(void **state)
{
	struct octets wire = OCTETS(4, V4, BINDING, 16, V6, 0, 0x0f, 0xff, 0xff);
	uint8_t again[SLC_VALUE_SIZE];
	struct slc_value value;

	assert_true(decode(wire, &value));
	assert_address(&value.next_hop, "192.0.2.1");
	assert_int_equal(value.binding_count, 2);
	assert_address(&value.bindings[0].router, "10.0.0.9");
	assert_int_equal(value.bindings[0].label, 1001);
	assert_address(&value.bindings[1].router, "2001:db8::1");
	assert_int_equal(value.bindings[1].label, 1048575);

	assert_int_equal(slc_encode(&value, again), wire.size);
	assert_memory_equal(again, wire.data, wire.size);
}

static void test_the_empty_form(void **state)
{
	uint8_t octets[SLC_ATTRIBUTE_SIZE];
	struct slc_value value;

	assert_true(decode(NOTHING, &value));
	assert_true(IS_IPADDR_NONE(&value.next_hop));
	assert_int_equal(attribute_put_slc(octets, 250, true, &value), 3);
	assert_memory_equal(octets, "\xe0\xfa\x00", 3);
}

static void test_a_value_may_end_only_between_its_parts(void **state)
{
	struct octets wire = OCTETS(16, V6, BINDING);
	struct slc_value value;

	for (size_t size = 1; size <= wire.size; size++)
		assert_int_equal(decode((struct octets){ wire.data, size }, &value),
				 size == 17 || size == 26);
}

static void test_malformed_values(void **state)
{
	const struct octets cases[] = {
		OCTETS(0),
		OCTETS(5, V4, 0),
		OCTETS(4, V4, 4, 10, 0, 0, 9, 0, 0, 0, 15),
		OCTETS(4, V4, 4, 10, 0, 0, 9, 0, 0x10, 0, 0),
		OCTETS(4, V4, 4, 0, 0, 0, 0, 0, 0, 0, 16),
		OCTETS(4, V4, BINDING, BINDING, BINDING, BINDING, BINDING),
	};
	struct slc_value value;

	for (size_t i = 0; i < array_size(cases); i++)
		assert_false(decode(cases[i], &value));
	assert_true(decode(OCTETS(4, V4, BINDING, BINDING, BINDING, BINDING), &value));
}

static void test_flags_must_be_optional_transitive(void **state)
{
	struct slc_value value;

	for (int flags = 0; flags <= 0xf0; flags += 0x10)
		assert_int_equal(slc_decode(flags, NOTHING.data, 0, &value), flags >= 0xc0);
}

static void test_finding_and_removing_in_a_list(void **state)
{
	uint8_t list[] = { 0xc0, 200, 2, 0xc0, 255, 0xd0, 255, 0, 1, 7, 0xc0, 201, 0 };
	struct attribute found;

	assert_false(attribute_find(list, sizeof(list), 202, &found));
	for (size_t size = 0; size < 10; size++)
		assert_false(attribute_find(list, size, 255, &found));
	assert_true(attribute_find(list, sizeof(list), 255, &found));
	assert_int_equal(found.length, 1);
	assert_int_equal(found.value[0], 7);

	assert_int_equal(attribute_remove(list, sizeof(list), &found), 8);
	assert_memory_equal(list, "\xc0\xc8\x02\xc0\xff\xc0\xc9\x00", 8);
}

static uint8_t *append(uint8_t *at, struct octets octets)
{
	return (uint8_t *)memcpy(at, octets.data, octets.size) + octets.size;
}

/* MP_REACH_NLRI, the attribute, and ORIGIN after it. */
static size_t make_update(uint8_t *message, struct octets next_hop, struct octets attribute)
{
	uint8_t *at = message + 16;

	memset(message, 0xff, 16);
	at = append(at, OCTETS(0, 0, 2, 0, 0, 0, 0));
	at = append(at, OCTETS(0x90, 14, 0, 10 + next_hop.size, 0, 1, 4, next_hop.size));
	at = append(at, next_hop);
	at = append(at, OCTETS(0, 32, 0, 0, 0x31, 10));
	at = append(at, attribute);
	at = append(at, OCTETS(0x40, 1, 1, 0));
	message[17] = at - message;
	message[22] = at - message - 23;
	return at - message;
}

static void assert_finished(const struct slc_settings *settings, struct octets next_hop,
			    struct octets before, struct octets after)
{
	uint8_t message[256], expected[256];
	size_t size = make_update(expected, next_hop, after);

	assert_int_equal(
		slc_update_finish(settings, message, make_update(message, next_hop, before)), size);
	assert_memory_equal(message, expected, size);
}

static void test_our_next_hop_is_filled_in_from_each_encoding(void **state)
{
	struct octets ipv4 = OCTETS(0xc0, 255, 14, 4, V4, BINDING);
	struct octets ipv6 = OCTETS(0xc0, 255, 26, 16, V6, BINDING);

	assert_finished(&plain, OCTETS(V4), PENDING, ipv4);
	assert_finished(&plain, OCTETS(RD, V4), PENDING, ipv4);
	assert_finished(&plain, OCTETS(V6), PENDING, ipv6);
	assert_finished(&plain, OCTETS(V6, LINK_LOCAL), PENDING, ipv6);
	assert_finished(&plain, OCTETS(RD, V6), PENDING, ipv6);
	assert_finished(&plain, OCTETS(RD, V6, RD, LINK_LOCAL), PENDING, ipv6);
	assert_finished(&plain, OCTETS(ZEROS, ZEROS), PENDING, NOTHING);
}

static void test_a_passed_value_stays_only_with_its_next_hop(void **state)
{
	struct octets passed = OCTETS(0xe0, 255, 5, 4, V4);

	assert_finished(&plain, OCTETS(V4), passed, passed);
	assert_finished(&plain, OCTETS(MAPPED), passed, passed);
	assert_finished(&plain, OCTETS(192, 0, 2, 2), passed, NOTHING);
	assert_finished(&plain, OCTETS(V6), passed, NOTHING);
}

static void test_the_empty_form_is_sent_only_where_the_full_one_would_be(void **state)
{
	const struct slc_settings empty = { .enabled = true, .send_empty = true, .code = 255 };

	assert_finished(&empty, OCTETS(V4), PENDING, OCTETS(0xc0, 255, 0));
	assert_finished(&empty, OCTETS(V6), OCTETS(0xc0, 255, 5, 4, V4), NOTHING);
}

static void test_other_attributes_and_cut_messages_are_left_alone(void **state)
{
	struct octets other = OCTETS(0xc0, 254, 1, 0);
	uint8_t message[256];
	size_t whole = make_update(message, OCTETS(V4), PENDING);

	assert_finished(&plain, OCTETS(V4), other, other);
	for (size_t size = 1; size < whole; size++) {
		uint8_t *cut = memcpy(malloc(size), message, size);

		assert_int_equal(slc_update_finish(&plain, cut, size), size);
		free(cut);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_value_and_its_octets),
		cmocka_unit_test(test_the_empty_form),
		cmocka_unit_test(test_a_value_may_end_only_between_its_parts),
		cmocka_unit_test(test_malformed_values),
		cmocka_unit_test(test_flags_must_be_optional_transitive),
		cmocka_unit_test(test_finding_and_removing_in_a_list),
		cmocka_unit_test(test_our_next_hop_is_filled_in_from_each_encoding),
		cmocka_unit_test(test_a_passed_value_stays_only_with_its_next_hop),
		cmocka_unit_test(test_the_empty_form_is_sent_only_where_the_full_one_would_be),
		cmocka_unit_test(test_other_attributes_and_cut_messages_are_left_alone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
