// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The requests of mplsx.proto, from two daemons. Each is answered, and when
 * both have gone nothing of theirs is left.
 */
#include <zebra.h>

#include "zebra/label_manager.h"
#include "zebra/zapi_msg.h"

#include "frr-plugins/message.h"
#include "fuzz/daemon.h"
#include "fuzz/fuzz.h"
#include "fuzz/zebra_world.h"
#include "zebra-mplsctx/api_items.h"
#include "zebra-mplsctx/describe.h"
#include "zebra-mplsctx/domain_range.h"
#include "zebra-mplsctx/group.h"

#define CHUNK_START 100
#define CHUNK_SIZE  10

static struct zserv clients[] = { { .proto = ZEBRA_ROUTE_SHARP, .sock = 1001 },
				  { .proto = ZEBRA_ROUTE_RSVP, .sock = 1002 } };

static void ask(struct zserv *client, const uint8_t *request, size_t size)
{
	static const Mplsx__Request empty = MPLSX__REQUEST__INIT;
	struct stream *message = stream_new(ZEBRA_MAX_PACKET_SIZ);
	ProtobufCMessage *reply;
	struct stream_fifo fifo;

	mplsx_message_put(message, &empty.base);
	stream_put(message, request, MIN(size, STREAM_WRITEABLE(message)));
	stream_putw_at(message, 0, stream_get_endp(message));
	stream_fifo_init(&fifo);
	stream_fifo_push(&fifo, message);
	stream_free(zebra_answer);
	zebra_answer = NULL;
	zserv_handle_commands(client, &fifo);
	stream_fifo_deinit(&fifo);

	REQUIRE(zebra_answer);
	stream_set_getp(zebra_answer, ZEBRA_HEADER_SIZE);
	reply = mplsx_message_get(zebra_answer, &mplsx__reply__descriptor);
	REQUIRE(reply);
	protobuf_c_message_free_unpacked(reply, NULL);
}

static void forget_entry(json_object *entry, void *unused)
{
	json_object_put(entry);
}

static void show_space(struct space *space, void *unused)
{
	describe_entries(space, 0, forget_entry, NULL);
}

static void require_nothing_left(void)
{
	json_object *state;

	/* Multipath groups wait a moment for packets that are under way. */
	groups_forget();
	state = describe_forwarding();
	REQUIRE(!json_object_get_int(json_object_object_get(state, "slotsUsed")));
	REQUIRE(!json_object_get_int(json_object_object_get(state, "entries")));
	REQUIRE(!json_object_get_int(json_object_object_get(state, "labelSpaces")));
	REQUIRE(!json_object_array_length(json_object_object_get(state, "nextHops")));
	json_object_put(state);
}

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	zebra_start();
	for (size_t i = 0; i < array_size(clients); i++)
		REQUIRE(assign_label_chunk(clients[i].proto, 0, 0, false, CHUNK_SIZE,
					   CHUNK_START + i * CHUNK_SIZE));
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };

	while (input_next(&input)) {
		ask(&clients[input.kind % array_size(clients)], input.data, input.size);
		if (input.kind < 0x80)
			daemon_settle();
	}
	spaces_walk(show_space, NULL);
	json_object_put(describe_forwarding());

	for (size_t i = 0; i < array_size(clients); i++) {
		/* A range would outlive its owner for the hold time. */
		domain_range_set(api_owner(&clients[i]), (struct mplsx_label_range){});
		api_withdraw_all(api_owner(&clients[i]));
	}
	daemon_settle();
	require_nothing_left();
	return 0;
}
