// SPDX-License-Identifier: GPL-2.0-or-later
/* Each codec gives back the value that it wrote, for seeded random values. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "bgp-slc/attributes.h"
#include "ldpd-ext/domain/codec.h"
#include "ldpd-ext/route/path.h"
#include "unittests/chance.h"

static mpls_label_t any_label(void)
{
	return MPLS_LABEL_UNRESERVED_MIN + below(MPLS_LABEL_MAX - MPLS_LABEL_UNRESERVED_MIN + 1);
}

/* Global unicast, of either family. */
static struct ipaddr any_address(void)
{
	uint8_t octets[IPV6_MAX_BYTELEN];

	fill(octets, sizeof(octets));
	octets[0] = 0x20 + below(0x20);
	return slc_address(octets, below(2) ? IPV4_MAX_BYTELEN : IPV6_MAX_BYTELEN);
}

static struct prefix any_host(void)
{
	struct ipaddr address = any_address();
	struct prefix host = { .family = ipaddr_family(&address) };

	host.prefixlen = prefix_blen(&host) * CHAR_BIT;
	memcpy(host.u.val, &address.ip, prefix_blen(&host));
	return host;
}

static void ldp_tlvs(void **state)
{
	for (int round = 0; round < ROUNDS; round++) {
		uint16_t type = 0x0700 + below(0x100);
		struct tlv_types types = { type, type + 1 };
		struct source_binding binding = { any_label(), any_address() };
		struct claim claim = {
			any_label(), { chance() }, below(2), below(2), { any_label(), any_label() }
		};
		struct tlv_buffer buffer = {};
		bool capable = below(2);
		struct source_tlvs said;
		struct claim heard;

		claim_append(&buffer, type + 2, &claim);
		tlv_append_binding(&buffer, types, &binding);
		if (capable)
			tlv_append_capability(&buffer, types);
		said = tlvs_decode(tlvs_of(&buffer), types);
		assert_true(!said.malformed && said.capable == capable);
		assert_int_equal(source_binding_compare(&said.binding, &binding), 0);
		heard = claim_decode(tlvs_of(&buffer), type + 2);
		assert_int_equal(heard.label, claim.label);
		assert_int_equal(heard.router.s_addr, claim.router.s_addr);
		assert_true(heard.intact == claim.intact);
		assert_true(heard.source_labels == claim.source_labels);
		assert_memory_equal(&heard.sender_range, &claim.sender_range,
				    sizeof(claim.sender_range));
	}
}

static void ldp_fec_elements_and_holdings(void **state)
{
	for (int round = 0; round < ROUNDS; round++) {
		uint8_t element[LM_ELEMENT_MAX_SIZE], holding[HOLDING_SIZE];
		struct tlvs holdings = { holding, sizeof(holding) };
		struct prefix host = any_host(), read;
		int size = lm_element_write(element, chance(), &host);
		mpls_label_t label = any_label();
		bool directly = below(2);

		assert_int_equal(lm_element_read(element, size, &read), size);
		assert_true(prefix_same(&read, &host));
		holding_write(holding, label, &host, directly);
		assert_int_equal(holdings_find(holdings, label, &host),
				 directly ? HELD_DIRECTLY : HELD);
		assert_int_equal(holdings_find(holdings, label ^ 1, &host), NOT_HELD);
	}
}

static void source_route_paths(void **state)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct hop_path path = {}, read;
		char text[PATH_TEXT_SIZE];

		path.count = 1 + below(array_size(path.hops));
		for (size_t i = 0; i < path.count; i++)
			path.hops[i] = (struct hop){ .address = any_address(), .strict = below(2) };
		path_format(&path, text);
		assert_null(path_parse(text, &read));
		assert_int_equal(read.count, path.count);
		for (size_t i = 0; i < path.count; i++) {
			assert_true(read.hops[i].strict == path.hops[i].strict);
			assert_int_equal(ipaddr_cmp(&read.hops[i].address, &path.hops[i].address),
					 0);
		}
	}
}

static void bgp_attributes(void **state)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct slc_value value = { .next_hop = any_address(),
					   .binding_count = below(SLC_MAX_BINDINGS + 1) };
		uint8_t octets[SLC_ATTRIBUTE_SIZE], code = chance();
		struct attribute found;
		struct slc_value read;
		size_t size;

		for (size_t i = 0; i < value.binding_count; i++)
			value.bindings[i] = (struct slc_binding){ any_address(), any_label() };
		size = attribute_put_slc(octets, code, below(2), &value);
		assert_true(attribute_find(octets, size, code, &found) && found.size == size);
		assert_true(slc_decode(found.flags, found.value, found.length, &read));
		assert_int_equal(ipaddr_cmp(&read.next_hop, &value.next_hop), 0);
		assert_int_equal(read.binding_count, value.binding_count);
		for (size_t i = 0; i < value.binding_count; i++) {
			assert_int_equal(read.bindings[i].label, value.bindings[i].label);
			assert_int_equal(
				ipaddr_cmp(&read.bindings[i].router, &value.bindings[i].router), 0);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ldp_tlvs),
		cmocka_unit_test(ldp_fec_elements_and_holdings),
		cmocka_unit_test(source_route_paths),
		cmocka_unit_test(bgp_attributes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
