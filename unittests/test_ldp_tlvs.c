// SPDX-License-Identifier: GPL-2.0-or-later
/* The codec and the rules of ldpd's ext module. Expected octets are written out. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "frr-plugins/codepoints.h"
#include "ldpd-ext/source/rules.h"

/* clang-format off */
#define SLC	 "\xc7\xf0\0\0"
#define BINDING	 "\xc7\xf1\0\x0a" "\0\x01\x11\x71" "\0\x01" "\xc6\x33\x64\x07"
#define LOWER	 "\xc7\xf1\0\x0a" "\0\0\0\x10" "\0\x01" "\xc6\x33\x64\x08"
#define BINDING6 "\xc7\xf1\0\x16" "\0\x0f\xff\xff" "\0\x02" "\x20\x01\x0d\xb8\0\0\0\0\0\0\0\0\0\0\0\x07"
#define ONE	 "\xc1\x23\0\x01\x01"
#define NOT_ONE	 "\xc1\x23\0\x01\x02"
#define TWO	 "\xc2\x06\0\0"
/* clang-format on */

#define TLVS(text) ((struct tlvs){ (const uint8_t *)text, sizeof(text) - 1 })
#define assert_holds(buffer, text)                                                                 \
	do {                                                                                       \
		assert_int_equal((buffer).size, sizeof(text) - 1);                                 \
		assert_memory_equal((buffer).data, text, sizeof(text) - 1);                        \
	} while (0)
#define TRANSIT(settings, ...) transit(settings, (struct tlvs[]){ __VA_ARGS__, { NULL, 0 } })

static const struct source_settings on = { true,
					   { MPLSX_LDP_TLV_SLC, MPLSX_LDP_TLV_SOURCE_BINDING } };
static const struct source_settings off = { false,
					    { MPLSX_LDP_TLV_SLC, MPLSX_LDP_TLV_SOURCE_BINDING } };
static struct tlv_buffer out;

static struct source_binding binding_of(mpls_label_t label, const char *address)
{
	struct source_binding binding = { .label = label };

	assert_int_equal(str2ipaddr(address, &binding.router), 0);
	return binding;
}

static void transit(const struct source_settings *settings, const struct tlvs *next_hops)
{
	struct downstream sum;

	downstream_start(&sum);
	for (; next_hops->data; next_hops++)
		downstream_add(&sum, *next_hops, settings->types);
	rules_transit(&out, settings, &sum);
}

static void decodes_both_families(void **state)
{
	struct source_binding ipv4 = binding_of(70001, "198.51.100.7");
	struct source_binding ipv6 = binding_of(1048575, "2001:db8::7");
	struct source_tlvs said = tlvs_decode(TLVS(ONE BINDING SLC LOWER), on.types);

	assert_true(said.capable && !said.malformed);
	assert_int_equal(source_binding_compare(&said.binding, &ipv4), 0);
	said = tlvs_decode(TLVS(BINDING6), on.types);
	assert_false(said.capable || said.malformed);
	assert_int_equal(source_binding_compare(&said.binding, &ipv6), 0);
	assert_int_not_equal(source_binding_compare(&ipv4, &ipv6), 0);
}

static void malformed_values_say_nothing(void **state)
{
	const struct tlvs cases[] = {
		TLVS("\xc7\xf0\0\x01\0"),
		TLVS("\xc7\xf1\0\0"),
		TLVS("\xc7\xf1\0\x06\0\0\0\x10\0\x01"),
		TLVS("\xc7\xf1\0\x0a\0\0\0\x10\0\x02\1\2\3\4"),
		TLVS("\xc7\xf1\0\x0b\0\0\0\x10\0\x01\1\2\3\4\5"),
		TLVS("\xc7\xf1\0\x0a\0\0\0\x0f\0\x01\1\2\3\4"),
		TLVS("\xc7\xf1\0\x0a\0\x10\0\0\0\x01\1\2\3\4"),
	};

	for (size_t i = 0; i < array_size(cases); i++) {
		struct source_tlvs said = tlvs_decode(cases[i], on.types);

		assert_true(said.malformed);
		assert_false(said.capable || said.binding.label);
		TRANSIT(&on, cases[i]);
		assert_int_equal(out.size, 0);
	}
}

/* Each copy has exactly its size, so that the sanitizer sees a read past the end. */
static void a_cut_tlv_is_not_read(void **state)
{
	const struct tlvs whole = TLVS(SLC BINDING6);

	for (size_t size = 1; size < whole.size; size++) {
		uint8_t *copy = memcpy(malloc(size), whole.data, size);
		struct source_tlvs said = tlvs_decode((struct tlvs){ copy, size }, on.types);

		assert_int_equal(said.capable, size >= 4);
		assert_int_equal(said.binding.label, 0);
		free(copy);
	}
}

static void only_unknown_types_with_both_bits_travel(void **state)
{
	assert_true(tlv_is_transitive(0xc206));
	assert_false(tlv_is_transitive(0x8206));
	assert_false(tlv_is_transitive(0x4206));
	assert_false(tlv_is_transitive(0xc200));
	assert_false(tlv_is_transitive(0xc96a));
}

static void egress(void **state)
{
	struct source_binding ipv4 = binding_of(70001, "198.51.100.7");
	struct source_binding ipv6 = binding_of(1048575, "2001:db8::7");

	rules_egress(&out, &on, true, &ipv4);
	assert_holds(out, SLC BINDING);
	rules_egress(&out, &on, false, &ipv6);
	assert_holds(out, BINDING6);
	rules_egress(&out, &on, true, NULL);
	assert_holds(out, SLC);
	rules_egress(&out, &on, true, &(struct source_binding){});
	assert_holds(out, SLC);
	rules_egress(&out, &off, true, &ipv4);
	assert_int_equal(out.size, 0);
}

static void capability_needs_every_next_hop(void **state)
{
	TRANSIT(&on, TLVS(SLC), TLVS(SLC), TLVS(SLC));
	assert_holds(out, SLC);
	TRANSIT(&on, TLVS(""), TLVS(SLC));
	assert_int_equal(out.size, 0);
	TRANSIT(&on, TLVS(SLC), TLVS(""), TLVS(SLC));
	assert_int_equal(out.size, 0);
	transit(&on, &(struct tlvs){});
	assert_int_equal(out.size, 0);
}

static void one_binding_whatever_the_order(void **state)
{
	TRANSIT(&on, TLVS(BINDING), TLVS(""), TLVS(LOWER));
	assert_holds(out, LOWER);
	TRANSIT(&on, TLVS(LOWER), TLVS(BINDING));
	assert_holds(out, LOWER);
}

static void unknown_tlvs_that_all_paths_share(void **state)
{
	TRANSIT(&on, TLVS(ONE BINDING TWO SLC));
	assert_holds(out, SLC BINDING ONE TWO);
	TRANSIT(&on, TLVS(ONE TWO), TLVS(TWO NOT_ONE));
	assert_holds(out, TWO);
	TRANSIT(&off, TLVS(ONE SLC BINDING));
	assert_holds(out, ONE);
}

static void what_does_not_fit_is_left_out(void **state)
{
	static uint8_t full[TLVS_MAX_SIZE] = { 0xc1, 0x26, 0x0f, 0xfc };

	TRANSIT(&on, { full, sizeof(full) });
	assert_int_equal(out.size, sizeof(full));
	tlv_append_capability(&out, on.types);
	assert_int_equal(out.size, sizeof(full));
	assert_memory_equal(out.data, full, sizeof(full));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(decodes_both_families),
		cmocka_unit_test(malformed_values_say_nothing),
		cmocka_unit_test(a_cut_tlv_is_not_read),
		cmocka_unit_test(only_unknown_types_with_both_bits_travel),
		cmocka_unit_test(egress),
		cmocka_unit_test(capability_needs_every_next_hop),
		cmocka_unit_test(one_binding_whatever_the_order),
		cmocka_unit_test(unknown_tlvs_that_all_paths_share),
		cmocka_unit_test(what_does_not_fit_is_left_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
