// SPDX-License-Identifier: GPL-2.0-or-later
/* The octets are written from the figures of RFC 8029 and RFC 6374. */
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "oam/rules/fec_stack.h"
#include "oam/rules/ledger.h"
#include "oam/rules/verdict.h"
#include "oam/wire/datagram.h"
#include "oam/wire/measurement.h"

/* clang-format off */
#define EIGHT(last)	0, 0, 0, 0, 0, 0, 0, last
#define REQUEST		0, 1, 0, 1, 1, 2, 0, 0, 0, 0, 0, 9, 0, 0, 0, 7, EIGHT(5), EIGHT(0)
#define FECS(size)	0, 1, 0, size
#define LDP(host)	0, 1, 0, 5, 10, 0, 0, host, 32, 0, 0, 0
#define RSVP		0, 3, 0, 20, 10, 0, 0, 9, 0, 0, 0, 50, 10, 0, 0, 1, 10, 0, 0, 2, 0, 0, 0, 8
#define NIL		0, 16, 0, 4, 0, 0, 0, 0
#define DOWNSTREAM(labels) 0, 20, 0, 20 + 4 * (labels), 5, 220, 1, 0, 10, 1, 1, 1, 10, 1, 1, 1, \
			0, 0, 0, 4 + 4 * (labels), 0, 2, 0, 4 * (labels)
#define LABEL(value, bottom) 0, (value) >> 4, ((value) & 15) << 4 | (bottom), 3
#define POP		0, 3, 0, 4, 2, 0, 0, 0
#define PUSH(host)	0, 3, 0, 20, 1, 1, 12, 0, 10, 9, 9, 9, LDP(host)
#define PUSH_UNKNOWN	0, 3, 0, 12, 1, 0, 8, 0, 0, 99, 0, 4, 1, 1, 1, 1
#define PUSH_CUT_SHORT	0, 3, 0, 8, 1, 0, 12, 0, 0, 1, 0, 5

/* A source route of three hops whose first label has been popped, and whose last is null. */
static const uint8_t traced[] = { REQUEST, FECS(36), LDP(1), LDP(2), LDP(3),
				  DOWNSTREAM(3), LABEL(3, 0), LABEL(20, 0), LABEL(3, 1) };
static const uint8_t with_null[] = { REQUEST, FECS(32), RSVP, NIL };
static const uint8_t query[] = { 0, 1, 0, 92, 0x83, 0, 0, 0, 1, 2, 3, 0x40,
				 EIGHT(1), EIGHT(0), EIGHT(0), EIGHT(0),
				 EIGHT(2), EIGHT(0), EIGHT(0), EIGHT(0),
				 129, 6, 0, 1, 10, 0, 0, 9, 131, 6, 0x12, 0x34, 10, 0, 0, 1 };
/* clang-format on */

#define READER(array) ((struct reader){ array, sizeof(array), false })

static struct echo request;
static uint8_t written[256];

static struct writer fresh_writer(void)
{
	return (struct writer){ .data = written, .room = sizeof(written) };
}

static void assert_written(const struct writer *out, struct reader expected)
{
	assert_false(out->overrun);
	assert_int_equal(out->size, expected.size);
	assert_memory_equal(out->data, expected.data, expected.size);
}

static void test_echo_round_trips(void **state)
{
	const struct reader messages[] = { READER(traced), READER(with_null) };

	for (size_t i = 0; i < array_size(messages); i++) {
		struct writer out = fresh_writer();

		assert_int_equal(echo_decode(&request, messages[i]), 0);
		echo_encode(&out, &request);
		assert_written(&out, messages[i]);
	}
	assert_int_equal(request.fecs->rsvp.tunnel_id, 50);
	assert_int_equal(request.fecs->rsvp.sender.ipaddr_v4.s_addr, htonl(0x0a000002));
	assert_int_equal(request.fecs->rsvp.lsp_id, 8);
}

static void test_a_query_round_trips(void **state)
{
	struct writer out = fresh_writer();
	struct measurement message;

	assert_int_equal(measurement_decode(&message, CHANNEL_LOSS_AND_DELAY, READER(query)), 0);
	assert_int_equal(message.query_format, TIME_PTP);
	assert_int_equal(message.counters[0], 2);
	assert_int_equal(message.return_port, 0x1234);
	measurement_encode(&out, &message);
	assert_written(&out, READER(query));
}

/* In a buffer that ends where it does. */
static struct reader cut(struct reader whole, size_t size)
{
	return (struct reader){ memcpy(malloc(size + !size), whole.data, size), size, false };
}

static void test_what_is_cut_short_is_refused(void **state)
{
	struct datagram datagram = { .router_alert = true, .payload = READER(with_null) };
	struct measurement message;
	struct reader part;

	for (size_t size = 0; size < sizeof(with_null); size++, free((void *)part.data)) {
		part = cut(READER(with_null), size);
		assert_int_equal(echo_decode(&request, part), ECHO_MALFORMED);
	}
	for (size_t size = 0; size < sizeof(query); size++, free((void *)part.data)) {
		part = cut(READER(query), size);
		assert_int_equal(measurement_decode(&message, CHANNEL_LOSS_AND_DELAY, part),
				 RESPONSE_INVALID);
	}
	for (int version = 4; version <= 6; version += 2) {
		struct writer out = fresh_writer();
		struct datagram read;

		str2ipaddr(version == 4 ? "10.0.0.1" : "2001:db8::1", &datagram.source);
		datagram.destination = datagram.source;
		datagram_encode(&out, &datagram);
		for (size_t size = 0; size <= out.size; size++, free((void *)part.data)) {
			part = cut((struct reader){ .data = written }, size);
			assert_int_equal(datagram_decode(&read, part.data, size), size == out.size);
		}
	}
}

static struct situation with_label(enum fate fate, mpls_label_t label)
{
	return (struct situation){ .arrival = { .depth = 1, .stack = { label << 12 | 0x101 } },
				   .fate = fate,
				   .depth = 1,
				   .label = label,
				   .is_expected_here = true };
}

static int mapped(struct verdict verdict, mpls_label_t label)
{
	echo_judge_mapping(&verdict, &label, label != MPLS_INVALID_LABEL);
	return verdict.code * 100 + verdict.subcode;
}

static void test_implicit_nulls_choose_the_fec(void **state)
{
	struct situation situation = with_label(FATE_SWITCHED, 20);
	struct echo_downstream downstream = {};
	struct verdict verdict;

	echo_decode(&request, READER(traced));
	verdict = echo_judge(&request, &situation);
	assert_ptr_equal(verdict.fec, &request.fecs[1]);
	assert_int_equal(mapped(verdict, 20), 801);
	assert_int_equal(mapped(verdict, 21), 1002);
	assert_int_equal(mapped(verdict, MPLS_LABEL_IMPLICIT_NULL), 1002);
	assert_int_equal(mapped(verdict, MPLS_INVALID_LABEL), 402);

	echo_add_lower_labels(&downstream, &request, &situation);
	assert_int_equal(downstream.depth, 1);
	assert_int_equal(downstream.labels->label, MPLS_LABEL_IMPLICIT_NULL);

	situation.fate = FATE_STUCK;
	assert_int_equal(echo_judge(&request, &situation).code, ECHO_NOT_FORWARDED);
}

static void test_a_sender_that_knows_less(void **state)
{
	struct situation situation = with_label(FATE_SWITCHED, 20);
	struct verdict verdict;

	echo_decode(&request, READER(traced));
	situation.is_expected_here = false;
	request.downstreams->link = echo_unknown_neighbor();
	verdict = echo_judge(&request, &situation);
	assert_true(verdict.tell_arrival && verdict.fec);
	assert_int_equal(verdict.code, ECHO_UPSTREAM_UNKNOWN);

	situation = with_label(FATE_SWITCHED, 21);
	assert_int_equal(echo_judge(&request, &situation).code, ECHO_DOWNSTREAM_MISMATCH);
	request.downstreams->link = echo_all_routers();
	verdict = echo_judge(&request, &situation);
	assert_true(verdict.tell_downstreams && !verdict.fec);
	assert_int_equal(verdict.code, ECHO_SWITCHED);
}

static void test_the_nil_fec_is_an_explicit_nulls(void **state)
{
	struct situation situation = with_label(FATE_ENDS, MPLS_LABEL_IPV4_EXPLICIT_NULL);
	struct verdict verdict;

	echo_decode(&request, READER(with_null));
	verdict = echo_judge(&request, &situation);
	assert_ptr_equal(verdict.fec, request.fecs);
	assert_int_equal(mapped(verdict, MPLS_LABEL_IMPLICIT_NULL), 301);
	assert_int_equal(mapped(verdict, 20), 1002);

	situation = with_label(FATE_ENDS, 20);
	assert_int_equal(echo_judge(&request, &situation).code, ECHO_WRONG_LABEL);
}

static void test_the_ledger(void **state)
{
	const uint64_t far = 1ULL << 62;
	struct ledger ledger = { .has_base = true, .base = { far, 7 } };

	assert_int_equal(ledger_compare(&ledger, (struct tally){ far + 5, 12 }), READING_BALANCED);
	assert_int_equal(ledger_compare(&ledger, (struct tally){ far + 5, 9 }), READING_UNBALANCED);
	assert_int_equal(ledger_compare(&ledger, (struct tally){ far - 1, 7 }), READING_LATE);
	assert_int_equal(ledger_compare(&ledger, (struct tally){ far, far }), READING_UNRELATED);
	assert_int_equal(ledger_compare(&ledger, (struct tally){ 0, 7 }), READING_UNRELATED);

	ledger_book(&ledger, (struct tally){ far + 5, 9 }, 10);
	ledger_book(&ledger, (struct tally){ far + 15, 18 }, 69);
	assert_int_equal(tally_lost(ledger_recent(&ledger, 69)), 4);
	assert_int_equal(tally_lost(ledger_recent(&ledger, 70)), 1);
	/* Its second has the place of the first one's. A packet that was overtaken arrives. */
	ledger_book(&ledger, (struct tally){ far + 15, 19 }, 130);
	assert_int_equal(ledger_recent(&ledger, 130).sent, 0);
	assert_int_equal(tally_lost(ledger_recent(&ledger, 130)), 0);
	assert_int_equal(tally_lost(ledger.total), 3);
}

static void test_a_lasting_surplus_hides_no_later_loss(void **state)
{
	struct ledger ledger = { .has_base = true };

	assert_false(ledger_book(&ledger, (struct tally){ 10, 12 }, 1));
	assert_false(ledger_book(&ledger, (struct tally){ 20, 20 }, 2));
	assert_false(ledger_book(&ledger, (struct tally){ 30, 40 }, 3));
	assert_true(ledger_book(&ledger, (struct tally){ 31, 41 }, 4));
	/* Of the ten, one might have been that packet, ahead of the query. */
	assert_int_equal(ledger.total.sent, 40);
	assert_true(ledger_book(&ledger, (struct tally){ 31, 41 }, 5));
	assert_false(ledger_book(&ledger, (struct tally){ 38, 41 }, 6));
	assert_int_equal(tally_lost(ledger.total), 7);
}

static void test_packets_that_overtake_every_query_are_not_lost(void **state)
{
	struct ledger ledger = { .has_base = true };

	assert_false(ledger_book(&ledger, (struct tally){ 1000, 1005 }, 1));
	assert_false(ledger_book(&ledger, (struct tally){ 2000, 2005 }, 2));
	assert_false(ledger_book(&ledger, (struct tally){ 3000, 3000 }, 3));
	assert_int_equal(ledger.total.sent, 3000);
	assert_int_equal(tally_lost(ledger.total), 0);
}

/* The last octets of the FECs' addresses as digits, outermost first, after these sub-TLVs. */
static unsigned int fecs_after(size_t depth, struct reader changes, size_t tunnels)
{
	const uint8_t head[] = { REQUEST,  0, 20, 0, 16 + changes.size, 5, 220, 1, 0,
				 EIGHT(1), 0, 0,  0, changes.size };
	struct writer out = fresh_writer();
	static struct echo reply;
	unsigned int digits = 0;
	struct fec_stack stack;

	echo_decode(&request, READER(traced));
	stack = (struct fec_stack){ .count = request.fec_count };
	memcpy(stack.fecs, request.fecs, sizeof(stack.fecs));
	write_octets(&out, head, sizeof(head));
	write_octets(&out, changes.data, changes.size);
	written[4] = ECHO_REPLY;
	assert_int_equal(echo_decode(&reply, (struct reader){ written, out.size, false }), 0);

	fec_stack_follow(&stack, request.downstreams, depth, reply.downstreams);
	assert_int_equal(stack.tunnels, tunnels);
	for (size_t i = 0; i < stack.count; i++)
		digits = digits * 10 + (ntohl(stack.fecs[i].prefix.u.prefix4.s_addr) & 0xff);
	return digits;
}

#define CHANGES(...) READER(((const uint8_t[]){ __VA_ARGS__ }))

static void test_the_fec_stack_follows_the_labels_and_the_changes(void **state)
{
	assert_int_equal(fecs_after(1, (struct reader){}, 0), 23);
	assert_int_equal(fecs_after(0, (struct reader){}, 0), 123);
	assert_int_equal(fecs_after(2, (struct reader){}, 0), 123);

	assert_int_equal(fecs_after(1, CHANGES(PUSH(4), PUSH(5)), 2), 54123);
	assert_int_equal(fecs_after(1, CHANGES(POP, POP, POP, PUSH(4)), 0), 4);
	assert_int_equal(fecs_after(1, CHANGES(POP, PUSH_UNKNOWN, PUSH(4)), 1), 4023);

	assert_int_equal(fecs_after(0, CHANGES(PUSH(4), POP), 0), 123);
	assert_int_equal(fecs_after(0, CHANGES(POP, POP, POP), 0), 123);
	assert_int_equal(fecs_after(0, CHANGES(POP, POP, POP, POP, PUSH(4), PUSH(5)), 0), 123);
	assert_int_equal(fecs_after(0, CHANGES(PUSH(4), PUSH(5), PUSH(6), PUSH(7), PUSH(8)), 0),
			 123);
	assert_int_equal(fecs_after(0, CHANGES(POP, PUSH_CUT_SHORT), 0), 123);
}

static void test_times(void **state)
{
	struct delays delays = {};

	delays_add(&delays, ptp_nanoseconds_between(ptp_time(1999999000), ptp_time(2000004000)));
	delays_add(&delays, ptp_nanoseconds_between(5ULL << 32, 4ULL << 32 | 999999000));
	assert_true(delays.least == -1 && delays.most == 5 && delays.average == 2);
	assert_int_equal(echo_time(&(struct timespec){ 1, 500000000 }), 0x83aa7e8180000000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_echo_round_trips),
		cmocka_unit_test(test_a_query_round_trips),
		cmocka_unit_test(test_what_is_cut_short_is_refused),
		cmocka_unit_test(test_implicit_nulls_choose_the_fec),
		cmocka_unit_test(test_a_sender_that_knows_less),
		cmocka_unit_test(test_the_nil_fec_is_an_explicit_nulls),
		cmocka_unit_test(test_the_ledger),
		cmocka_unit_test(test_a_lasting_surplus_hides_no_later_loss),
		cmocka_unit_test(test_packets_that_overtake_every_query_are_not_lost),
		cmocka_unit_test(test_the_fec_stack_follows_the_labels_and_the_changes),
		cmocka_unit_test(test_times),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
