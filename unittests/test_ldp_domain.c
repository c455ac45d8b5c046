// SPDX-License-Identifier: GPL-2.0-or-later
/* The codecs of domain-wide labels and source routes. Expected octets are written out. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "ldpd-ext/domain/codec.h"
#include "ldpd-ext/route/path.h"

/* clang-format off */
#define CLAIM "\x87\xf3\0\x10" "\xc0\0\x3e\x81" "\x0a\0\0\x01" "\0\0\x3e\x80" "\0\0\x42\x67"
#define LM4   "\x04\0\x01\x04" "\x0a\x01\x01\x02"
#define LM6   "\x04\0\x02\x10" "\x20\x01\x0d\xb8\0\0\0\0\0\0\0\0\0\0\0\x07"
/* clang-format on */

#define TLVS(text) ((struct tlvs){ (const uint8_t *)text, sizeof(text) - 1 })

static const struct prefix *prefix(const char *text)
{
	static struct prefix parsed;

	assert_true(str2prefix(text, &parsed));
	return &parsed;
}

static void derived_labels(void **state)
{
	const struct label_range range = { 16000, 16999 }, one = { 50, 50 };

	assert_int_equal(label_derive(range, prefix("10.255.0.5/32")), 16005);
	assert_int_equal(label_derive(range, prefix("10.255.1.243/32")), 16499);
	assert_int_equal(label_derive(range, prefix("10.255.1.244/32")), 16000);
	assert_int_equal(label_derive(range, prefix("2001:db8::5/128")), 16505);
	assert_int_equal(label_derive(range, prefix("2001:db8::1:1f3/128")), 16999);
	assert_int_equal(label_derive(one, prefix("2001:db8::5/128")), 50);
}

static void claims(void **state)
{
	struct claim claim = claim_decode(TLVS("\xc7\xf0\0\0" CLAIM), 0x07f3);
	struct tlv_buffer buffer = {};
	uint8_t changed[] = CLAIM;
	struct tlvs other = { changed, sizeof(changed) - 1 };

	assert_int_equal(claim.label, 16001);
	assert_int_equal(ntohl(claim.router.s_addr), 0x0a000001);
	assert_true(claim.intact && claim.source_labels);
	assert_int_equal(claim.sender_range.high, 16999);
	claim_append(&buffer, 0x07f3, &claim);
	assert_int_equal(buffer.size, sizeof(CLAIM) - 1);
	assert_memory_equal(buffer.data, CLAIM, buffer.size);

	for (size_t size = 0; size < other.size; size++)
		assert_int_equal(claim_decode((struct tlvs){ changed, size }, 0x07f3).label, 0);
	/* With the F bit, a router that knows nothing of it may have passed it on. */
	changed[0] = 0xc7;
	assert_int_equal(claim_decode(other, 0x07f3).label, 0);
	changed[0] = 0x87;
	changed[6] = 0;
	changed[7] = MPLS_LABEL_IMPLICIT_NULL;
	assert_int_equal(claim_decode(other, 0x07f3).label, 0);
}

static void holdings(void **state)
{
	uint8_t entries[2 * HOLDING_SIZE];
	const struct tlvs all = { entries, sizeof(entries) }, cut = { entries, all.size - 1 };

	holding_write(entries, 16001, prefix("10.0.0.1/32"), true);
	holding_write(entries + HOLDING_SIZE, 1048575, prefix("::7f8/128"), false);
	assert_memory_equal(entries, "\x03\xe8\x1c\xb2\xff\xff\xf0\x01", sizeof(entries));
	assert_int_equal(holdings_find(all, 16001, prefix("10.0.0.1/32")), HELD_DIRECTLY);
	assert_int_equal(holdings_find(all, 1048575, prefix("::7f8/128")), HELD);
	assert_int_equal(holdings_find(cut, 1048575, prefix("::7f8/128")), NOT_HELD);
	assert_int_equal(holdings_find(all, 16001, prefix("10.0.0.2/32")), NOT_HELD);
	assert_int_equal(holdings_find(all, 16002, prefix("10.0.0.1/32")), NOT_HELD);
}

static void expect_element(struct tlvs element, const char *host)
{
	uint8_t written[LM_ELEMENT_MAX_SIZE];
	struct prefix read;

	assert_int_equal(lm_element_write(written, 4, prefix(host)), element.size);
	assert_memory_equal(written, element.data, element.size);
	assert_int_equal(lm_element_read(element.data, element.size, &read), element.size);
	assert_true(prefix_same(&read, prefix(host)));
	for (size_t size = 0; size < element.size; size++)
		assert_int_equal(lm_element_read(element.data, size, &read), LM_CUT_SHORT);
}

static void lm_elements(void **state)
{
	struct prefix read;

	expect_element(TLVS(LM4), "10.1.1.2/32");
	expect_element(TLVS(LM6), "2001:db8::7/128");
	assert_int_equal(lm_element_read((uint8_t *)"\4\0\2\4wxyz", 8, &read), LM_BAD_LENGTH);
	assert_int_equal(lm_element_read((uint8_t *)"\4\1\1\4wxyz", 8, &read), LM_BAD_FAMILY);
}

static void paths(void **state)
{
	static const char *const wrong[] = { "",       "strict",  "strict strict 10.0.0.1",
					     "10.0.0", "fe80::1", "10.0.0.1 strict" };
	char text[PATH_TEXT_SIZE];
	struct hop_path path;

	assert_null(path_parse("10.0.0.1 strict 2001:DB8:0::1", &path));
	path_format(&path, text);
	assert_string_equal(text, "10.0.0.1 strict 2001:db8::1");
	for (size_t i = 0; i < array_size(wrong); i++)
		assert_non_null(path_parse(wrong[i], &path));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(derived_labels), cmocka_unit_test(claims),
		cmocka_unit_test(holdings),	  cmocka_unit_test(lm_elements),
		cmocka_unit_test(paths),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
