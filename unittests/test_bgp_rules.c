// SPDX-License-Identifier: GPL-2.0-or-later
/* Rules A1 to C2 of the source label draft, and when a received attribute is believed. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "bgp-slc/rules.h"

static const struct slc_settings plain = { .enabled = true };
static const struct slc_settings liberal = { .enabled = true, .ebgp = true, .trust_empty = true };

static struct ipaddr address(const char *text)
{
	struct ipaddr result;

	assert_int_equal(str2ipaddr(text, &result), 0);
	return result;
}

static struct slc_value from_egress(void)
{
	return (struct slc_value){ .next_hop = address("192.0.2.1"),
				   .bindings = { { address("10.0.0.1"), 1001 } },
				   .binding_count = 1 };
}

static struct slc_announcement as_next_hop(enum slc_label label)
{
	return (struct slc_announcement){ .next_hop = SLC_NEXT_HOP_SELF,
					  .label = label,
					  .own = { address("10.0.0.2"), 1002 } };
}

static void test_a_value_is_true_only_of_its_next_hop(void **state)
{
	struct slc_received path = { .next_hop = address("192.0.2.1"), .labelled = true };
	struct slc_value value = from_egress();

	assert_int_equal(slc_judge(&plain, &value, &path), SLC_CAPABLE);
	path.next_hop = address("::ffff:192.0.2.1");
	assert_int_equal(slc_judge(&plain, &value, &path), SLC_CAPABLE);
	path.next_hop = address("192.0.2.2");
	assert_int_equal(slc_judge(&liberal, &value, &path), SLC_OTHER_NEXT_HOP);
	path.next_hop = value.next_hop = address("::");
	assert_int_equal(slc_judge(&liberal, &value, &path), SLC_OTHER_NEXT_HOP);
}

static void test_trust(void **state)
{
	struct slc_received path = { .next_hop = address("192.0.2.1") };
	struct slc_value value = from_egress(), empty = {};

	assert_int_equal(slc_judge(&liberal, &value, &path), SLC_UNLABELLED);
	path.labelled = true;
	assert_int_equal(slc_judge(&plain, &empty, &path), SLC_EMPTY);
	assert_int_equal(slc_judge(&liberal, &empty, &path), SLC_CAPABLE);
	path.external = true;
	assert_int_equal(slc_judge(&plain, &value, &path), SLC_EXTERNAL);
	assert_int_equal(slc_judge(&liberal, &value, &path), SLC_CAPABLE);
	path.next_hop_rewritten = true;
	assert_int_equal(slc_judge(&liberal, &empty, &path), SLC_OTHER_NEXT_HOP);
}

static void test_a1_a2_an_egress_that_is_the_next_hop_and_processes(void **state)
{
	struct slc_announcement route = as_next_hop(SLC_LABEL_POPPED);
	struct slc_value value;

	assert_false(slc_decide(&plain, &route, &value));
	route.processes = true;
	assert_true(slc_decide(&plain, &route, &value));
	assert_true(IS_IPADDR_V6(&value.next_hop) && ipaddr_is_zero(&value.next_hop));
	assert_int_equal(value.binding_count, 1);
	assert_int_equal(value.bindings[0].label, 1002);

	route.own.label = 0;
	assert_true(slc_decide(&plain, &route, &value));
	assert_int_equal(value.binding_count, 0);

	route.next_hop = SLC_NEXT_HOP_OTHER;
	assert_false(slc_decide(&plain, &route, &value));
}

static void test_b1_an_unchanged_next_hop_keeps_the_value(void **state)
{
	struct slc_announcement route = as_next_hop(SLC_LABEL_FOREIGN);
	struct slc_value received = from_egress(), value;

	route.next_hop = SLC_NEXT_HOP_UNCHANGED;
	assert_false(slc_decide(&plain, &route, &value));
	route.received = &received;
	assert_true(slc_decide(&plain, &route, &value));
	assert_true(slc_same_address(&value.next_hop, &received.next_hop));
	assert_int_equal(value.binding_count, 1);

	route.label = SLC_LABEL_SWAPPED;
	route.all_paths_capable = false;
	assert_false(slc_decide(&plain, &route, &value));
	route.all_paths_capable = true;
	assert_true(slc_decide(&plain, &route, &value));

	route.next_hop = SLC_NEXT_HOP_OTHER;
	assert_false(slc_decide(&plain, &route, &value));
}

static void test_b2_a_swap_depends_on_all_paths_and_not_on_us(void **state)
{
	struct slc_announcement route = as_next_hop(SLC_LABEL_SWAPPED);
	struct slc_value received = from_egress(), value;

	route.processes = true;
	route.received = &received;
	assert_false(slc_decide(&plain, &route, &value));

	route.processes = false;
	route.all_paths_capable = true;
	assert_true(slc_decide(&plain, &route, &value));
	assert_true(ipaddr_is_zero(&value.next_hop));
	assert_int_equal(value.binding_count, 2);
	assert_int_equal(value.bindings[0].label, 1001);
	assert_int_equal(value.bindings[1].label, 1002);

	received.binding_count = SLC_MAX_BINDINGS;
	assert_true(slc_decide(&plain, &route, &value));
	assert_int_equal(value.binding_count, SLC_MAX_BINDINGS);
	assert_int_equal(value.bindings[0].label, 1001);
	assert_int_equal(value.bindings[SLC_MAX_BINDINGS - 1].label, 1002);

	route.label = SLC_LABEL_FOREIGN;
	assert_false(slc_decide(&plain, &route, &value));
}

static void test_c1_c2_a_pop_depends_on_us_alone(void **state)
{
	struct slc_announcement route = as_next_hop(SLC_LABEL_POPPED);
	struct slc_value received = from_egress(), value;

	route.received = &received;
	route.all_paths_capable = true;
	assert_false(slc_decide(&plain, &route, &value));
	route.processes = true;
	assert_true(slc_decide(&plain, &route, &value));
	assert_int_equal(value.binding_count, 1);
	assert_int_equal(value.bindings[0].label, 1002);
}

static void test_ebgp_neighbors_get_it_only_if_configured(void **state)
{
	struct slc_announcement route = as_next_hop(SLC_LABEL_POPPED);
	struct slc_value value;

	route.processes = route.external = true;
	assert_false(slc_decide(&plain, &route, &value));
	assert_true(slc_decide(&liberal, &route, &value));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_value_is_true_only_of_its_next_hop),
		cmocka_unit_test(test_trust),
		cmocka_unit_test(test_a1_a2_an_egress_that_is_the_next_hop_and_processes),
		cmocka_unit_test(test_b1_an_unchanged_next_hop_keeps_the_value),
		cmocka_unit_test(test_b2_a_swap_depends_on_all_paths_and_not_on_us),
		cmocka_unit_test(test_c1_c2_a_pop_depends_on_us_alone),
		cmocka_unit_test(test_ebgp_neighbors_get_it_only_if_configured),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
