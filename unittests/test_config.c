// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The checks on configuration lines. What they let through, the model must
 * take too, or one line would fail a whole file; so each is tried on both.
 */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "frr-plugins/names.h"
#include "frr-plugins/stack.h"
#include "zebra-mplsctx/cli/rules.h"

#define HOP_XPATH "label-space[name='a']/entry[label='16']/next-hop[address='%s'][interface='%s']"
#define STACK_16  "16/17/18/19/20/21/22/23/24/25/26/27/28/29/30/31"
#define NAME_63	  "123456789012345678901234567890123456789012345678901234567890123"

static struct ly_ctx *context;
static struct lyd_node *tree, *config;

static int load_model(void **state)
{
	ly_log_options(0);
	return ly_ctx_new(YANG_FOLDERS, LY_CTX_NO_YANGLIBRARY, &context) ||
	       !ly_ctx_load_module(context, "frr-mplsx", NULL, NULL);
}

static int unload_model(void **state)
{
	lyd_free_all(tree);
	ly_ctx_destroy(context);
	return 0;
}

static int start_afresh(void **state)
{
	lyd_free_all(tree);
	return lyd_new_path2(NULL, context, MPLSX_XPATH, NULL, 0, 0, 0, &tree, &config);
}

/* The new node, or NULL if the model turns it down. */
static PRINTFRR(2, 3) struct lyd_node *add(const char *value, const char *format, ...)
{
	struct lyd_node *node = NULL;
	char path[512];
	va_list args;

	va_start(args, format);
	vsnprintf(path, sizeof(path), format, args);
	va_end(args);
	return lyd_new_path2(config, NULL, path, value, 0, 0, 0, NULL, &node) ? NULL : node;
}

static bool valid(void)
{
	return lyd_validate_all(&tree, NULL, LYD_VALIDATE_NO_STATE | LYD_VALIDATE_PRESENT, NULL) ==
	       LY_SUCCESS;
}

static bool model_takes_hop(const char *address, const char *interface, const char *stack)
{
	start_afresh(NULL);
	return add(stack, HOP_XPATH "/out-labels", address, interface) && valid();
}

/* cause is part of the problem, or NULL for none. */
static void assert_verdict(const char *input, const char *problem, const char *cause, bool taken)
{
	if (cause ? !problem || !strstr(problem, cause) : problem != NULL)
		fail_msg("'%s' gave: %s", input, problem ? problem : "no problem");
	if (taken != !cause)
		fail_msg("the model disagrees about '%s'", input);
}

static void space_names(void **state)
{
	static const char *const cases[][2] = {
		{ "a" },
		{ "9.Z_-" },
		{ NAME_63 },
		{ "jsonx" },
		{ NAME_63 "4", "63" },
		{ "", "63" },
		{ "-a", "starts" },
		{ ".", "starts" },
		{ "a b", "only" },
		{ "a'b", "only" },
		{ "a/b", "only" },
		{ "\xc3\xa9", "only" },
		{ "json", "keyword" },
	};

	for (size_t i = 0; i < array_size(cases); i++)
		assert_verdict(cases[i][0], mplsx_space_name_problem(cases[i][0]), cases[i][1],
			       add(NULL, "label-space[name=\"%s\"]", cases[i][0]));
}

static void device_names(void **state)
{
	for (int c = 1; c <= UINT8_MAX; c++) {
		const char name[] = { 'e', c, '0', 0 };
		bool fine = c < 0x7f && isgraph(c) && !strchr("/:'\"", c);

		assert_verdict(name, mplsx_device_name_problem(name), fine ? NULL : "ASCII",
			       model_takes_hop("10.0.0.1", name, "16"));
	}
	assert_null(mplsx_device_name_problem("123456789012345"));
	assert_true(model_takes_hop("10.0.0.1", "123456789012345", "16"));
	assert_non_null(mplsx_device_name_problem("1234567890123456"));
}

static void next_hops(void **state)
{
	static const char *const cases[][3] = {
		{ "10.0.0.1", "" },
		{ "223.255.255.255", "" },
		{ "240.0.0.1", "" },
		{ "169.254.0.1", "" },
		{ "2001:db8::", "" },
		{ "ff::1", "" },
		{ "1::", "" },
		{ "fe80::1", "eth0" },
		{ "fe80::1", "", "link-local" },
		{ "FE80::1", "", "link-local" },
		{ "0.0.0.0", "eth0", "unspecified" },
		{ "::", "eth0", "unspecified" },
		{ "224.0.0.1", "", "multicast" },
		{ "239.1.1.1", "", "multicast" },
		{ "FF02::2", "eth0", "multicast" },
		{ "127.0.0.1", "", "loopback" },
		{ "::1", "", "loopback" },
		{ "255.255.255.255", "", "broadcast" },
	};
	struct ipaddr address;

	for (size_t i = 0; i < array_size(cases); i++) {
		assert_int_equal(str2ipaddr(cases[i][0], &address), 0);
		/* The model knows no kinds of address but link-local. */
		assert_verdict(cases[i][0], mplsx_next_hop_problem(&address, *cases[i][1]),
			       cases[i][2],
			       !cases[i][2] && model_takes_hop(cases[i][0], cases[i][1], "16"));
	}
	assert_false(model_takes_hop("FE80::1", "", "16"));
	str2ipaddr("::ffff:10.0.0.1", &address);
	assert_non_null(mplsx_next_hop_problem(&address, true));
}

static void stacks(void **state)
{
	static const char *const cases[][2] = {
		{ "implicit-null" },
		{ "0/2/16/1048575" },
		{ "100/100" },
		{ STACK_16 },
		{ STACK_16 "/32", "too many" },
		{ "3", "reserved" },
		{ "100/7", "reserved" },
		{ "100/1048576/100", "range" },
		{ "4294967396", "range" },
		{ "99999999999999999999999", "range" },
		{ "", "not a label" },
		{ "100/", "not a label" },
		{ "/100", "not a label" },
		{ "100//200", "not a label" },
		{ "-100", "not a label" },
		{ "0x20", "not a label" },
		{ "100/implicit-null", "not a label" },
	};
	mpls_label_t labels[MPLSX_MAX_PUSH];
	char text[MPLSX_STACK_TEXT_SIZE];
	uint8_t depth;

	for (size_t i = 0; i < array_size(cases); i++) {
		assert_verdict(cases[i][0], mplsx_stack_parse(cases[i][0], labels, &depth),
			       cases[i][1], model_takes_hop("10.0.0.1", "", cases[i][0]));
		if (cases[i][1])
			continue;
		mplsx_stack_format(labels, depth, text);
		assert_string_equal(text, cases[i][0]);
	}

	assert_null(mplsx_stack_parse("0200/17", labels, &depth));
	assert_int_equal(depth, 2);
	assert_int_equal(labels[0], 200);
	assert_int_equal(labels[1], 17);

	for (depth = 0; depth < MPLSX_MAX_PUSH; depth++)
		labels[depth] = MPLS_LABEL_UNRESERVED_MAX;
	mplsx_stack_format(labels, depth, text);
	assert_int_equal(strlen(text), 16 * 7 + 15);
}

/* The model has this range as a pattern, digit by digit. */
static void out_label_range(void **state)
{
	const struct lysc_node *leaf =
		lys_find_path(context, NULL, SPACE_XPATH "/entry/next-hop/out-labels", false);
	mpls_label_t labels[MPLSX_MAX_PUSH];
	char text[16];
	uint8_t depth;

	for (uint32_t label = 0; label < 11000000;
	     label += label < 200 || (label > 1047000 && label < 1051000) ? 1 : 997) {
		bool fine = label == 0 || label == 2 || (label >= 16 && label < 1 << 20);
		int length = snprintf(text, sizeof(text), "%u", label);

		assert_verdict(text, mplsx_stack_parse(text, labels, &depth), fine ? NULL : "label",
			       !lyd_value_validate(NULL, leaf, text, length, NULL, NULL, NULL));
	}
}

static void one_root_has_one_space(void **state)
{
	assert_non_null(add("b", "label-space[name='a']/entry[label='16']/context"));
	assert_non_null(add(NULL, "label-space[name='b']/entry[label='16']/lookup"));
	assert_non_null(add("2001:DB8:0::1", "label-space[name='b']/root"));

	assert_string_equal(rules_root_holder(config, "2001:db8::1"), "b");
	assert_null(rules_root_holder(config, "2001:db8::2"));
	assert_null(rules_root_holder(NULL, "2001:db8::1"));
	assert_true(valid());
	assert_non_null(add("2001:db8::1", "label-space[name='c']/root"));
	assert_false(valid());
}

static void selects(const char *space, unsigned int label, const char *target)
{
	assert_non_null(
		add(target, "label-space[name='%s']/entry[label='%u']/context", space, label));
}

static void loops(void **state)
{
	selects("a", 16, "b");
	selects("a", 17, "c");
	selects("b", 16, "d");
	selects("c", 16, "d");
	selects("d", 16, "undefined");

	assert_true(rules_space_reaches(config, "a", "undefined"));
	assert_true(rules_space_reaches(config, "new", "new"));
	assert_false(rules_space_reaches(config, "d", "a"));
	assert_false(rules_space_reaches(config, "b", "c"));

	/* A loop that came in by XPath must not trap the search. */
	selects("d", 17, "b");
	assert_false(rules_space_reaches(config, "b", "a"));
}

static void removal_leaves_nothing_empty(void **state)
{
	struct lyd_node *first = lyd_parent(add("20", HOP_XPATH "/out-labels", "10.0.0.1", ""));
	struct lyd_node *second = lyd_parent(add("20", HOP_XPATH "/out-labels", "10.0.0.1", "e"));
	struct lyd_node *root = add("10.0.0.9", "label-space[name='a']/root");
	struct lyd_node *platform = add("a", "platform-space/entry[label='16']/context");
	const struct lyd_node *entry = rules_entry(rules_config(tree), "a", 16);

	assert_ptr_equal(rules_next_hop(entry, "10.0.0.1", "e"), second);
	assert_ptr_equal(rules_prune(first), first);
	assert_ptr_equal(rules_prune(second), second);
	assert_ptr_equal(rules_prune(root), root);
	lyd_free_tree(second);
	assert_ptr_equal(rules_prune(first), entry);
	lyd_free_tree(root);
	assert_ptr_equal(rules_prune(first), rules_space(config, "a"));
	assert_ptr_equal(rules_prune(platform), rules_entry(config, NULL, 16));
}

#define TEST(name) cmocka_unit_test_setup(name, start_afresh)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(space_names),     TEST(device_names),
		TEST(next_hops),       TEST(stacks),
		TEST(out_label_range), TEST(one_root_has_one_space),
		TEST(loops),	       TEST(removal_leaves_nothing_empty),
	};

	return cmocka_run_group_tests(tests, load_model, unload_model);
}
