// SPDX-License-Identifier: GPL-2.0-or-later
/* LSP ping: four octets that say what the data plane did, then a message or an IP packet. */
#include <zebra.h>

#include "dataplane/packet.h"
#include "dataplane/tables.h"
#include "fuzz/fuzz.h"
#include "oam/rules/verdict.h"
#include "oam/wire/datagram.h"

#define HEADER_SIZE 4
#define ROOM	    16384

static struct echo request, again;

static struct reader encode(uint8_t room[ROOM], const struct echo *echo)
{
	struct writer out = { .data = room, .room = ROOM };

	echo_encode(&out, echo);
	REQUIRE(!out.overrun);
	return (struct reader){ room, out.size, false };
}

/* What we write, we read, and write again in the same way. */
static void require_stable(const struct echo *echo)
{
	static uint8_t first[ROOM], second[ROOM];
	struct reader once = encode(first, echo), twice;

	REQUIRE(echo_decode(&again, once) == 0);
	twice = encode(second, &again);
	REQUIRE(once.size == twice.size && !memcmp(first, second, once.size));
}

/* Only a label that arrived can have been switched or missed. */
static struct situation situation_of(const uint8_t header[HEADER_SIZE])
{
	struct situation situation = { .arrival.link = echo_all_routers(),
				       .arrival.depth = header[1] % (MPLSX_MAX_SCAN + 1),
				       .fate = FATE_ENDS,
				       .depth = 1,
				       .is_expected_here = header[0] & 4 };

	for (size_t i = 0; i < situation.arrival.depth; i++)
		situation.arrival.stack[i] = (header[3] >> i % 8 & 1 ? 100U : 0) << LSE_LABEL_SHIFT;
	if (situation.arrival.depth) {
		situation.fate = header[0] & 3;
		situation.depth += header[2] % situation.arrival.depth;
		situation.label = 100;
	}
	return situation;
}

static void answer(const struct situation *situation)
{
	static struct echo reply;
	struct verdict verdict = echo_judge(&request, situation);

	reply = (struct echo){ .type = ECHO_REPLY,
			       .old_downstreams = request.old_downstreams,
			       .has_arrival = verdict.tell_arrival,
			       .arrival = situation->arrival,
			       .pad = request.pad };
	if (verdict.fec) {
		REQUIRE(verdict.fec >= request.fecs &&
			verdict.fec < request.fecs + request.fec_count);
		echo_judge_mapping(&verdict, &situation->label, 1);
	}
	if (verdict.tell_downstreams) {
		reply.downstream_count = 1;
		reply.downstreams[0].link = echo_unknown_neighbor();
		reply.downstreams[0].depth = MPLSX_MAX_PUSH;
		echo_add_lower_labels(reply.downstreams, &request, situation);
	}
	REQUIRE(verdict.code);
	require_stable(&reply);
}

static void read_datagram(const uint8_t *packet, size_t size)
{
	static uint8_t room[ROOM];
	struct writer out = { .data = room, .room = ROOM };
	struct datagram came, went;

	if (!datagram_decode(&came, packet, size))
		return;
	came.router_alert = size % 2;
	datagram_encode(&out, &came);
	REQUIRE(datagram_decode(&went, room, out.size) && went.payload.size == came.payload.size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static uint8_t room[ROOM];
	struct situation situation;

	if (size < HEADER_SIZE)
		return 0;
	situation = situation_of(data);
	data += HEADER_SIZE;
	size -= HEADER_SIZE;
	read_datagram(data, size);
	switch (echo_decode(&request, (struct reader){ data, size, false })) {
	case ECHO_MALFORMED:
		break;
	case ECHO_NOT_UNDERSTOOD:
		again = (struct echo){ .type = ECHO_REPLY, .errored_count = request.errored_count };
		memcpy(again.errored, request.errored, sizeof(again.errored));
		encode(room, &again);
		break;
	default:
		require_stable(&request);
		if (request.type == ECHO_REQUEST)
			answer(&situation);
	}
	return 0;
}
