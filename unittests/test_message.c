// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <setjmp.h>
#include <cmocka.h>

#include "lib/zclient.h"

#include "frr-plugins/message.h"
#include "frr-plugins/mplsx.pb-c.h"

/* clang-format off */
static const uint8_t wire[] = {
	0, 30, 254, 6, 0, 0, 0, 0, 0, ZEBRA_OPAQUE_MESSAGE, /* length, marker, version, VRF */
	'M', 'P', 'L', 'X', 0, 0, 0, 0, 0, 0, 0, 0, 0,	    /* type, flags, sender */
	0x08, 7, 0x1a, 3, 0x10, 0xac, 0x02,		    /* sequence 7, query for 300 */
};
/* clang-format on */

static struct stream *received(size_t size)
{
	struct stream *s = stream_new(size);

	stream_put(s, wire, size);
	stream_set_getp(s, ZEBRA_HEADER_SIZE);
	return s;
}

static void a_message_is_written_whole_or_not_at_all(void **state)
{
	Mplsx__LabelQuery query = MPLSX__LABEL_QUERY__INIT;
	Mplsx__Request request = MPLSX__REQUEST__INIT;
	struct stream *exact = received(sizeof(wire)), *small = received(sizeof(wire) - 1);

	query.label = 300;
	request.sequence = 7;
	request.query = &query;
	memset(STREAM_DATA(exact), 0xff, sizeof(wire));

	assert_int_equal(mplsx_message_put(exact, &request.base), 0);
	assert_int_equal(stream_get_endp(exact), sizeof(wire));
	assert_memory_equal(STREAM_DATA(exact), wire, sizeof(wire));
	assert_int_equal(mplsx_message_put(small, &request.base), -1);
	assert_int_equal(stream_get_endp(small), 0);
	stream_free(exact);
	stream_free(small);
}

static void a_message_is_read_in_place(void **state)
{
	struct stream *s = received(sizeof(wire));
	Mplsx__Request *request;

	assert_true(mplsx_message_is_ours(s));
	request = (Mplsx__Request *)mplsx_message_get(s, &mplsx__request__descriptor);
	assert_non_null(request);
	assert_int_equal(request->sequence, 7);
	assert_int_equal(request->query->label, 300);
	assert_int_equal(stream_get_getp(s), ZEBRA_HEADER_SIZE);
	mplsx__request__free_unpacked(request, NULL);

	stream_putc_at(s, ZEBRA_HEADER_SIZE, 'N');
	assert_false(mplsx_message_is_ours(s));
	assert_null(mplsx_message_get(s, &mplsx__request__descriptor));
	stream_free(s);
}

static void a_cut_message_is_malformed(void **state)
{
	for (size_t size = ZEBRA_HEADER_SIZE; size < sizeof(wire); size++) {
		struct stream *s = received(size);

		assert_int_equal(mplsx_message_is_ours(s), size >= ZEBRA_HEADER_SIZE + 4);
		/* Protobuf cannot tell a cut between two fields. */
		if (size != 23 && size != 25)
			assert_null(mplsx_message_get(s, &mplsx__request__descriptor));
		stream_free(s);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_message_is_written_whole_or_not_at_all),
		cmocka_unit_test(a_message_is_read_in_place),
		cmocka_unit_test(a_cut_message_is_malformed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
