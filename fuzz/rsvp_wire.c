// SPDX-License-Identifier: GPL-2.0-or-later
/* One RSVP message, and everything that reads or copies its parts. */
#include <zebra.h>

#include "fuzz/fuzz.h"
#include "rsvp-ext/wire/decode.h"
#include "rsvp-ext/wire/encode.h"
#include "rsvp-ext/wire/errors.h"
#include "rsvp-ext/wire/route.h"
#include "rsvp-ext/wire/values.h"

static const struct code_points code_points = { 119, 0, 99, 28, 30, 31, 31 };
static struct rsvp_message message, again;
static struct writer writer;

static bool is_own(in_addr_t address, uint8_t prefix_length)
{
	return (ntohl(address) & 0xff) == 1;
}

static void read_parts(void)
{
	writer_reset(&writer);
	put_composed_adspec(&writer, message.adspec, 1500, 1e9F);
	put_session_attribute(&writer, &message.attribute);
	copy_objects(&writer, message.octets, CLASS_POLICY_DATA);
	record_has_loop(message.record, is_own);
	required_attributes_problem(message.required_attributes, ATTRIBUTE_NO_PHP);
	attribute_flags(message.attributes);
	kilobits_of(message.tspec.rate);
	REQUIRE(error_text(&message.error, &code_points));

	for (size_t i = 0; i < message.descriptor_count; i++) {
		const struct descriptor *each = &message.descriptors[i];

		kilobits_of(token_bucket_of(each->flowspec).rate);
		attribute_flags(each->attributes);
		record_tail_flags(each->route);
		if (message.type != MSG_PATH)
			continue;
		REQUIRE(route_branch_offset(each->route, message.descriptors[0].route) <=
			each->route.size);
		writer_reset(&writer);
		put_full_route(&writer, &message, i, is_own);
		REQUIRE(writer.overflowed || route_is_sound(writer_span(&writer), true));
	}
}

/* What identifies a Path's state comes back unchanged from the PathTear for it. */
static void tear_down(void)
{
	const struct sender *sender = &message.descriptors[0].sender;

	message_begin(&writer, MSG_PATH_TEAR, 1);
	put_session(&writer, &message.session);
	put_hop(&writer, &message.hop, &code_points);
	put_sender(&writer, CLASS_SENDER_TEMPLATE, sender, message.session.p2mp);
	REQUIRE(message_decode(&again, message_end(&writer), &code_points) == DECODE_OK);
	REQUIRE(!memcmp(&again.session, &message.session, sizeof(message.session)));
	REQUIRE(!memcmp(&again.hop, &message.hop, sizeof(message.hop)));
	REQUIRE(again.descriptors[0].sender.lsp_id == sender->lsp_id);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t *octets = exact_copy(data, size);

	message_decode(&message, (struct span){ octets, size }, &code_points);
	/* Few mutations would get past the length and the checksum. */
	if (size >= RSVP_HEADER_SIZE) {
		put16(octets + 2, 0);
		put16(octets + 6, size);
	}
	if (message_decode(&message, (struct span){ octets, size }, &code_points) == DECODE_OK) {
		read_parts();
		if (message.type == MSG_PATH)
			tear_down();
	}
	free(octets);
	return 0;
}
