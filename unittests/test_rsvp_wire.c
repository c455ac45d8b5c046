// SPDX-License-Identifier: GPL-2.0-or-later
/* The octets are written from the RFCs' figures, without a checksum. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "rsvp-ext/wire/decode.h"
#include "rsvp-ext/wire/encode.h"
#include "rsvp-ext/wire/errors.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/values.h"
#include "unittests/chance.h"

/* clang-format off */
#define HEADER(type)	0x10, type, 0, 0, 255, 0, 0, 0
#define SESSION		0, 16, 1, 7, 10, 0, 0, 9, 0, 0, 0, 50, 10, 0, 0, 1
#define TREE_SESSION	0, 16, 1, 13, 0, 0, 0, 77, 0, 0, 0, 50, 10, 0, 0, 1
#define HOP		0, 12, 3, 1, 10, 1, 1, 2, 0, 0, 0, 4
#define TIME_VALUES	0, 8, 5, 1, 0, 0, 0x75, 0x30
#define LABEL_REQUEST	0, 8, 19, 1, 0, 0, 8, 0
#define ATTRIBUTE	0, 16, 207, 7, 3, 2, 4, 5, 'n', 'o', 'r', 't', 'h', 0, 0, 0
#define SENDER(class, id) 0, 12, class, 7, 10, 0, 0, 1, 0, 0, 0, id
#define TREE_SENDER(class) 0, 20, class, 12, 10, 0, 0, 1, 0, 0, 0, 8, 10, 0, 0, 1, 0, 0, 0, 6
/* 250,000 octets a second, a bucket of 1000, packets up to 1500. */
#define BUCKET(class, service) 0, 36, class, 2, 0, 0, 0, 7, service, 0, 0, 6, 127, 0, 0, 5, \
	0x48, 0x74, 0x24, 0, 0x44, 0x7a, 0, 0, 0x48, 0x74, 0x24, 0, 0, 0, 0, 0, 0, 0, 5, 0xdc
#define ADSPEC(hops, mtu) 0, 48, 13, 2, 0, 0, 0, 10, 1, 0, 0, 8, 4, 0, 0, 1, 0, 0, 0, hops, \
	6, 0, 0, 1, 0x48, 0x74, 0x24, 0, 8, 0, 0, 1, 0, 0, 0, 0, 10, 0, 0, 1, 0, 0, mtu, 0, \
	5, 0, 0, 0
#define STYLE		0, 8, 8, 1, 0, 0, 0, 0x12
#define LABEL(value)	0, 8, 16, 1, 0, 0, 0, value
#define FLAGS(last)	0, 12, 197, 1, 0, 1, 0, 8, 0, 0, 0, last
#define LEAF(host)	0, 8, 50, 1, 10, 0, 0, host
#define VIA(host)	1, 8, 10, 0, 0, host, 32, 0
#define ERO(hops)	0, 4 + 8 * (hops), 20, 1
#define SERO(hops)	0, 4 + 8 * (hops), 200, 2
#define PATH		HEADER(1), SESSION, HOP, TIME_VALUES, LABEL_REQUEST, ATTRIBUTE, \
			SENDER(11, 8), BUCKET(12, 1)
#define TREE_PATH(hop)	HEADER(1), TREE_SESSION, hop, TIME_VALUES, LABEL_REQUEST, \
			TREE_SENDER(11), BUCKET(12, 1)
#define CONTEXT_HOP	0, 24, 3, 3, 10, 1, 1, 2, 0, 0, 0, 4, 0, 31, 0, 12, 10, 1, 1, 2, 0, 0, 0, 18
#define GROUP_HOP	0, 24, 3, 3, 10, 1, 1, 2, 0, 0, 0, 4, 0, 30, 0, 12, 10, 1, 1, 2, 232, 1, 1, 1
#define OUTER_HOP	0, 28, 3, 3, 10, 1, 1, 2, 0, 0, 0, 4, 0, 28, 0, 16, 0, 0, 0, 5, 0, 0, 0, 6, \
			10, 0, 0, 1
#define UPSTREAM_LABEL	0, 12, 119, 1, 0, 0, 0, 0, 0, 0, 2, 0
/* RFC 4875's figure 1 as router B gets it, with its letters for host numbers. */
#define FIGURE_1	TREE_PATH(HOP), ERO(5), VIA('B'), VIA('E'), VIA('D'), VIA('C'), VIA('F'), \
			LEAF('F'), LEAF('R'), SERO(2), VIA('Q'), VIA('R'), \
			LEAF('O'), SERO(4), VIA('E'), VIA('H'), VIA('K'), VIA('O'), \
			LEAF('Q'), SERO(4), VIA('H'), VIA('I'), VIA('M'), VIA('Q'), LEAF('Z')
#define TREE_RESV	HEADER(2), TREE_SESSION, HOP, TIME_VALUES, STYLE, BUCKET(9, 5), \
			TREE_SENDER(10), LABEL(20), 0, 12, 21, 1, VIA(3), LEAF(3), FLAGS(1), \
			LEAF(4), 0, 12, 201, 2, VIA(4)
/* clang-format on */

#define OCTETS(...)                                                                                \
	((struct span){ (uint8_t[]){ __VA_ARGS__ }, sizeof((uint8_t[]){ __VA_ARGS__ }) })
#define DECODE(...) decode(OCTETS(__VA_ARGS__))
#define HOST(host)  htonl(0x0a000000 | (host))

static const struct code_points code_points = { 119, 0, 99, 28, 30, 31, 31 };
static struct rsvp_message message;
static struct writer writer;
static uint8_t *copy;

/* From a block of just its size, so that the sanitizer sees a read beyond it. */
static enum decode_result decode(struct span octets)
{
	free(copy);
	copy = memcpy(malloc(octets.size), octets.data, octets.size);
	if (octets.size >= RSVP_HEADER_SIZE)
		put16(copy + 6, octets.size);
	return message_decode(&message, (struct span){ copy, octets.size }, &code_points);
}

static void assert_span(struct span got, struct span wanted)
{
	assert_int_equal(got.size, wanted.size);
	assert_memory_equal(got.data, wanted.data, wanted.size);
}

static void assert_written(struct span wanted)
{
	assert_span(writer_span(&writer), wanted);
	writer_reset(&writer);
}

static bool is_router_b(in_addr_t address, uint8_t prefix_length)
{
	return address == HOST('B');
}

static void a_path_is_read_and_written(void **state)
{
	const struct descriptor *lsp = message.descriptors;

	assert_int_equal(DECODE(PATH), DECODE_OK);
	assert_int_equal(message.descriptor_count, 1);
	assert_int_equal(lsp->destination, HOST(9));
	assert_int_equal(lsp->sender.lsp_id, 8);
	assert_int_equal(message.refresh_msec, 30000);
	assert_int_equal(message.attribute.setup, 3);
	assert_int_equal(kilobits_of(message.tspec.rate), 2000);

	writer_reset(&writer);
	put_session(&writer, &message.session);
	put_hop(&writer, &message.hop, NULL);
	put_session_attribute(&writer, &message.attribute);
	put_sender(&writer, CLASS_SENDER_TEMPLATE, &lsp->sender, false);
	put_token_bucket(&writer, CLASS_FLOWSPEC, &message.tspec);
	assert_written(OCTETS(SESSION, HOP, ATTRIBUTE, SENDER(11, 8), BUCKET(9, 5)));
}

static void the_checksum_is_set_and_checked(void **state)
{
	struct span hello;

	message_begin(&writer, MSG_HELLO, 1);
	put_hello(&writer, &(struct hello){ .source = 1, .destination = 2 });
	hello = message_end(&writer);
	assert_span(hello, OCTETS(0x10, 20, 0xd8, 0xc7, 1, 0, 0, 20, 0, 12, 22, 1, 0, 0, 0, 1, 0, 0,
				  0, 2));
	assert_int_equal(decode(hello), DECODE_OK);
	writer.data[hello.size - 1] ^= 1;
	assert_int_equal(decode(hello), DECODE_BAD_CHECKSUM);
}

static void unknown_objects_go_by_their_class(void **state)
{
	assert_int_equal(DECODE(PATH, 0, 4, 100, 3), DECODE_REJECTED);
	assert_int_equal(message.rejection.code, ERR_UNKNOWN_CLASS);
	assert_int_equal(message.rejection.value, 100 << 8 | 3);
	assert_int_equal(DECODE(PATH, 0, 4, 119, 9), DECODE_REJECTED);
	assert_int_equal(message.rejection.code, ERR_UNKNOWN_CTYPE);
	assert_int_equal(DECODE(PATH, 0, 4, 150, 1, 0, 4, 250, 1), DECODE_OK);
	assert_int_equal(message.passed_on_count, 1);
	assert_span(message.passed_on[0], OCTETS(0, 4, 250, 1));
}

static void bad_messages_are_malformed(void **state)
{
	assert_int_equal(DECODE(PATH, 0, 0, 150, 1), DECODE_MALFORMED);
	assert_int_equal(DECODE(PATH, 0, 8, 150, 1), DECODE_MALFORMED);
	assert_int_equal(DECODE(PATH, ERO(1), 1, 0, 0, 0, 0, 0, 0, 0), DECODE_MALFORMED);
	assert_int_equal(DECODE(PATH, LEAF(3)), DECODE_MALFORMED);
	assert_int_equal(DECODE(TREE_PATH(HOP)), DECODE_MALFORMED);
	assert_int_equal(DECODE(HEADER(1), SESSION, HOP), DECODE_MALFORMED);
	assert_int_equal(DECODE(HEADER(13), SESSION), DECODE_UNKNOWN_MESSAGE);
}

static void assert_carrier(struct span path, struct span hop, enum carrier_kind kind)
{
	assert_int_equal(decode(path), DECODE_OK);
	assert_int_equal(message.hop.carrier.kind, kind);
	assert_int_equal(message.upstream_label, 512);
	writer_reset(&writer);
	put_hop(&writer, &message.hop, &code_points);
	assert_written(hop);
}

static void each_tunnel_tlv_is_read_and_written(void **state)
{
	assert_carrier(OCTETS(TREE_PATH(CONTEXT_HOP), UPSTREAM_LABEL, LEAF(3)), OCTETS(CONTEXT_HOP),
		       CARRIER_CONTEXT_LABEL);
	assert_int_equal(message.hop.carrier.context_label, 18);
	assert_carrier(OCTETS(TREE_PATH(GROUP_HOP), UPSTREAM_LABEL, LEAF(3)), OCTETS(GROUP_HOP),
		       CARRIER_IP_MULTICAST);
	assert_int_equal(ntohl(message.hop.carrier.group), 0xe8010101);
	assert_carrier(OCTETS(TREE_PATH(OUTER_HOP), UPSTREAM_LABEL, LEAF(3)), OCTETS(OUTER_HOP),
		       CARRIER_P2MP_LSP);
	assert_int_equal(message.hop.carrier.outer.tunnel_id, 6);
	put_upstream_label(&writer, 512, &code_points);
	assert_written(OCTETS(UPSTREAM_LABEL));
}

static void a_resv_gives_a_descriptor_for_each_sender_and_leaf(void **state)
{
	const struct descriptor *flows = message.descriptors;

	assert_int_equal(DECODE(HEADER(2), SESSION, HOP, TIME_VALUES, STYLE, BUCKET(9, 5),
				SENDER(10, 1), LABEL(20), FLAGS(1), SENDER(10, 2), LABEL(21)),
			 DECODE_OK);
	assert_int_equal(message.descriptor_count, 2);
	assert_int_equal(flows[1].label, 21);
	assert_int_equal(attribute_flags(flows[0].attributes), FLAG_BIT(31));
	assert_int_equal(attribute_flags(flows[1].attributes), 0);

	assert_int_equal(DECODE(TREE_RESV), DECODE_OK);
	assert_int_equal(message.descriptor_count, 2);
	assert_int_equal(flows[1].label, 20);
	assert_int_equal(flows[1].sender.group.id, 6);
	assert_span(flows[0].route, OCTETS(VIA(3)));
	assert_span(flows[1].route, OCTETS(VIA(4)));
	assert_int_equal(attribute_flags(flows[1].attributes), 0);
}

static void secondary_routes_are_expanded_in_any_order(void **state)
{
	assert_int_equal(DECODE(FIGURE_1), DECODE_OK);
	writer_reset(&writer);
	put_full_route(&writer, &message, 1, is_router_b);
	assert_written(
		OCTETS(VIA('B'), VIA('E'), VIA('H'), VIA('I'), VIA('M'), VIA('Q'), VIA('R')));
	put_full_route(&writer, &message, 4, is_router_b);
	assert_int_equal(writer.size, 0);
	assert_int_equal(
		route_branch_offset(OCTETS(VIA(1), VIA(2), VIA(3)), OCTETS(VIA(1), VIA(2), VIA(4))),
		SUBOBJECT_SIZE);
}

static void routes_are_searched_for_our_addresses(void **state)
{
	assert_span(route_after_us(OCTETS(VIA('B'), VIA('B'), VIA(1), VIA('B')), is_router_b),
		    OCTETS(VIA(1), VIA('B')));
	assert_true(record_has_loop(OCTETS(VIA(1), VIA('B')), is_router_b));
	assert_false(record_has_loop(OCTETS(VIA(1), 3, 8, 10, 0, 0, 'B', 0, 0), is_router_b));
	assert_int_equal(record_tail_flags(OCTETS(VIA(1), 5, 8, 0, 0, 1, 0, 0, 0)),
			 ATTRIBUTE_NO_PHP);
	assert_int_equal(record_tail_flags(OCTETS(VIA(1), 5, 8, 0, 0, 1, 0, 0, 0, VIA(2))), 0);
}

static void an_adspec_counts_hops_and_keeps_the_least_mtu(void **state)
{
	writer_reset(&writer);
	put_composed_adspec(&writer, span_from(OCTETS(ADSPEC(3, 6)), 4), 5 << 8, 1e9F);
	assert_written(OCTETS(ADSPEC(4, 5)));
	put_composed_adspec(&writer, span_from(OCTETS(ADSPEC(3, 6)), 4), 9000, 1e9F);
	assert_written(OCTETS(ADSPEC(4, 6)));
}

static void required_attributes_must_be_known(void **state)
{
	struct error_spec error = required_attributes_problem(
		OCTETS(0, 1, 0, 12, 1, 0, 0, 0, 0x40, 0, 0, 0), ATTRIBUTE_NO_PHP);

	assert_int_equal(error.code, ERR_UNKNOWN_ATTRIBUTES_BIT);
	assert_int_equal(error.value, 33);
	assert_int_equal(required_attributes_problem(OCTETS(0, 9, 0, 4), 0).code,
			 ERR_UNKNOWN_ATTRIBUTES_TLV);
	error = required_attributes_problem(OCTETS(0, 1, 0, 8, 0x10, 0, 0, 0), 0);
	assert_string_equal(error_text(&error, &code_points), "unsupported LSP integrity");
}

static void a_message_that_does_not_fit_is_empty(void **state)
{
	message_begin(&writer, MSG_PATH, 1);
	for (int i = 0; i < MAX_MESSAGE_SIZE / 8; i++)
		put_sub_lsp(&writer, HOST(1));
	assert_int_equal(message_end(&writer).size, 0);
}

/* Do with it what the daemon would. Returns whether it was accepted. */
static bool digest(struct span octets)
{
	if (decode(octets) != DECODE_OK)
		return false;
	writer_reset(&writer);
	put_composed_adspec(&writer, message.adspec, 1500, 0);
	record_has_loop(message.record, is_router_b);
	required_attributes_problem(message.attributes, 0);
	for (size_t i = 0; i < message.descriptor_count; i++) {
		put_full_route(&writer, &message, i, is_router_b);
		record_tail_flags(message.descriptors[i].route);
		attribute_flags(message.descriptors[i].attributes);
	}
	return true;
}

static void no_damage_makes_it_read_out_of_bounds(void **state)
{
	const struct span seeds[] = { OCTETS(PATH, ADSPEC(1, 5), FLAGS(1)), OCTETS(FIGURE_1),
				      OCTETS(TREE_RESV),
				      OCTETS(TREE_PATH(OUTER_HOP), UPSTREAM_LABEL, LEAF(3)) };
	size_t accepted = 0, tried = 0;

	for (const struct span *seed = seeds; seed < seeds + array_size(seeds); seed++) {
		uint8_t *octets = (uint8_t *)seed->data;

		assert_true(digest(*seed));
		for (size_t at = 0; at < seed->size; at++) {
			uint8_t original = octets[at];

			digest((struct span){ octets, at + 1 });
			for (int value = 0; value <= UINT8_MAX; value++, tried++) {
				octets[at] = value;
				accepted += digest(*seed);
			}
			octets[at] = original;
		}
	}
	assert_in_range(accepted, tried / 10, tried - tried / 10);
}

static in_addr_t any_router(void)
{
	return htonl((1 + below(126)) << 24 | below(1 << 24));
}

static struct session_id any_session(bool p2mp)
{
	return (struct session_id){ any_router(), chance(), chance(), p2mp };
}

static struct carrier any_carrier(void)
{
	const struct carrier carriers[] = {
		{},
		{ CARRIER_CONTEXT_LABEL, any_router(), .context_label = chance() },
		{ CARRIER_IP_MULTICAST, any_router(), .group = chance() },
		{ CARRIER_P2MP_LSP, .outer = any_session(true) },
	};

	return carriers[below(array_size(carriers))];
}

static void a_random_path_comes_back(void **state)
{
	for (int round = 0; round < ROUNDS; round++) {
		struct session_id session = any_session(below(2));
		struct hop hop = { any_router(), chance(), any_carrier() };
		struct sender sender = { any_router(), chance(), { any_router(), below(65536) } };
		struct token_bucket bucket = { rate_of(chance()), 1, 2, chance(), chance() };
		uint32_t refresh = chance() | 1, flags = chance() | 1, label = chance();
		in_addr_t end = session.p2mp ? any_router() : session.endpoint;
		uint8_t name[UINT8_MAX];
		struct session_attribute attribute = { below(PRIORITIES),
						       below(PRIORITIES),
						       chance(),
						       { name, below(sizeof(name) + 1) } };

		fill(name, sizeof(name));
		message_begin(&writer, MSG_PATH, 1);
		put_session(&writer, &session);
		put_hop(&writer, &hop, &code_points);
		put_word_object(&writer, CLASS_TIME_VALUES, refresh);
		put_word_object(&writer, CLASS_LABEL_REQUEST, L3PID_IPV4);
		put_session_attribute(&writer, &attribute);
		put_attribute_flags(&writer, flags);
		put_upstream_label(&writer, label, &code_points);
		put_sender(&writer, CLASS_SENDER_TEMPLATE, &sender, session.p2mp);
		put_token_bucket(&writer, CLASS_SENDER_TSPEC, &bucket);
		if (session.p2mp)
			put_sub_lsp(&writer, end);

		assert_int_equal(decode(message_end(&writer)), DECODE_OK);
		assert_memory_equal(&message.session, &session, sizeof(session));
		assert_memory_equal(&message.hop, &hop, sizeof(hop));
		assert_memory_equal(&message.tspec, &bucket, sizeof(bucket));
		assert_span(message.attribute.name, attribute.name);
		assert_int_equal(message.attribute.hold, attribute.hold);
		assert_int_equal(message.refresh_msec, refresh);
		assert_int_equal(message.upstream_label, label);
		assert_int_equal(attribute_flags(message.attributes), flags);
		assert_int_equal(message.descriptors[0].destination, end);
		assert_int_equal(message.descriptors[0].sender.lsp_id, sender.lsp_id);
		assert_int_equal(message.descriptors[0].sender.group.id,
				 session.p2mp ? sender.group.id : 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_path_is_read_and_written),
		cmocka_unit_test(the_checksum_is_set_and_checked),
		cmocka_unit_test(unknown_objects_go_by_their_class),
		cmocka_unit_test(bad_messages_are_malformed),
		cmocka_unit_test(each_tunnel_tlv_is_read_and_written),
		cmocka_unit_test(a_resv_gives_a_descriptor_for_each_sender_and_leaf),
		cmocka_unit_test(secondary_routes_are_expanded_in_any_order),
		cmocka_unit_test(routes_are_searched_for_our_addresses),
		cmocka_unit_test(an_adspec_counts_hops_and_keeps_the_least_mtu),
		cmocka_unit_test(required_attributes_must_be_known),
		cmocka_unit_test(a_message_that_does_not_fit_is_empty),
		cmocka_unit_test(no_damage_makes_it_read_out_of_bounds),
		cmocka_unit_test(a_random_path_comes_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
