// SPDX-License-Identifier: GPL-2.0-or-later
/* What zebra makes of punted packets, whose bytes anybody can choose; and automatic context labels.
 */
#include <zebra.h>

#include <setjmp.h>

#include <cmocka.h>

#include "lib/checksum.h"

#include "zebra-mplsctx/context_label.h"
#include "zebra-mplsctx/icmp.h"

#define OPTIONS_SIZE 8
#define HEADER_SIZE  (sizeof(struct ip4_header) + OPTIONS_SIZE)
#define DATA_SIZE    200

/* Label 100, then IPv4 with Router Alert, which is copied, and Record Route, which is not. */
static size_t make_packet(uint8_t *packet)
{
	static const uint8_t start[] = {
		0x00, 0x06, 0x41, 0x01, 0x47, 0,  0, HEADER_SIZE + DATA_SIZE,
		0,    1,    0,	  0,	64,   17, 0, 0,
		192,  0,    2,	  1,	192,  0,  2, 2,
		0x94, 4,    0,	  0,	0x07, 3,  4, 0,
	};
	struct ip4_header *ip = (void *)(packet + LSE_SIZE);

	memcpy(packet, start, sizeof(start));
	for (size_t i = 0; i < DATA_SIZE; i++)
		packet[sizeof(start) + i] = i;
	ip->checksum = in_cksum(ip, HEADER_SIZE);
	return sizeof(start) + DATA_SIZE;
}

static bool check_fragment(const uint8_t *fragment, size_t size, void *arg)
{
	const struct ip4_header *ip = (const void *)(fragment + LSE_SIZE);
	size_t data_size = size - LSE_SIZE - HEADER_SIZE;
	size_t *offset = arg;

	assert_memory_equal(fragment, "\x00\x06\x41\x01", LSE_SIZE);
	assert_true(size - LSE_SIZE <= 100);
	assert_int_equal(in_cksum(ip, HEADER_SIZE), 0);
	assert_int_equal(ntohs(ip->length), size - LSE_SIZE);
	assert_int_equal(ntohs(ip->fragment),
			 *offset / 8 | (*offset + data_size < DATA_SIZE ? IP4_MORE_FRAGMENTS : 0));
	assert_memory_equal(ip + 1, *offset ? "\x94\4\0\0\1\1\1\0" : "\x94\4\0\0\7\3\4\0",
			    OPTIONS_SIZE);
	assert_int_equal(fragment[LSE_SIZE + HEADER_SIZE], *offset);
	*offset += data_size;
	return true;
}

static void fragments_keep_labels_and_copied_options(void **state)
{
	uint8_t data[256] __attribute__((aligned(4)));
	struct labelled packet;
	size_t offset = 0;

	assert_true(labelled_parse(&packet, data, make_packet(data), false));
	assert_true(labelled_fragment(&packet, 100, check_fragment, &offset));
	assert_int_equal(offset, DATA_SIZE);
	assert_false(labelled_fragment(&packet, 67, check_fragment, &offset));
}

static bool count_fragment(const uint8_t *fragment, size_t size, void *count)
{
	return ++*(unsigned int *)count;
}

/* The sanitizers judge this one. */
static void mangled_packets_harm_nothing(void **state)
{
	uint8_t data[256] __attribute__((aligned(4))),
		error[ICMP_ERROR_MAX] __attribute__((aligned(4)));
	struct ip4_header *ip = (void *)(data + LSE_SIZE);
	unsigned int seed = 1, answered = 0, fragments = 0;

	for (int round = 0; round < 50000; round++) {
		size_t size = make_packet(data);
		struct labelled packet;
		uint8_t *cut;

		ip->version_length = round % 2 ? 0x47 : 0x60;
		for (int i = 0; i < 4; i++)
			data[rand_r(&seed) % 64] = rand_r(&seed) % 2 ? rand_r(&seed) : 0;
		ip->checksum = 0;
		ip->checksum = in_cksum(ip, ip4_header_size(ip));
		size = rand_r(&seed) % 2 ? size : 1 + rand_r(&seed) % size;
		cut = memcpy(malloc(size), data, size);

		if (labelled_parse(&packet, cut, size, false)) {
			struct ipaddr source = { .ipa_type = packet.ip_version == 4 ? IPADDR_V4
										    : IPADDR_V6 };

			answered += icmp_may_answer(&packet, round % 3);
			assert_in_range(icmp_time_exceeded(error, &packet, &source), 156,
					ICMP_ERROR_MAX);
			assert_in_range(icmp_too_big(error, &packet, &source, round % 1500), 48,
					ICMP_ERROR_MAX);
			labelled_fragment(&packet, round % 200, count_fragment, &fragments);
		}
		free(cut);
	}
	assert_true(answered > 1000 && fragments > 1000);
}

static mpls_label_t derived(const char *address, unsigned int prefix_length)
{
	mpls_label_t label = 0;

	return context_label_derive((struct in_addr){ inet_addr(address) }, prefix_length, &label)
		       ? 0
		       : label;
}

static void a_context_label_is_the_host_part_plus_16(void **state)
{
	assert_int_equal(derived("10.1.2.3", 24), 19);
	assert_int_equal(derived("10.1.2.2", 31), 16);
	assert_int_equal(derived("10.31.255.239", 12), 0xfffff);
	assert_int_equal(derived("10.31.255.240", 12), 0);
	assert_int_equal(derived("10.0.0.1", 11), 0);
	assert_int_equal(derived("10.0.0.1", 32), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fragments_keep_labels_and_copied_options),
		cmocka_unit_test(mangled_packets_harm_nothing),
		cmocka_unit_test(a_context_label_is_the_host_part_plus_16),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
