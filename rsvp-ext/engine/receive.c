// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/neighbor.h"
#include "rsvp-ext/engine/receive.h"
#include "rsvp-ext/engine/send.h"

static void hello_arrived(const struct arrival *arrival)
{
	hello_receive(arrival->port, arrival->envelope, arrival->message);
}

/* A ResvConf is only counted: we never ask for one. */
static void (*const handlers[MSG_TYPE_LIMIT])(const struct arrival *arrival) = {
	[MSG_PATH] = path_receive,	     [MSG_RESV] = resv_receive,
	[MSG_PATH_ERR] = path_error_receive, [MSG_RESV_ERR] = resv_error_receive,
	[MSG_PATH_TEAR] = path_tear_receive, [MSG_RESV_TEAR] = resv_tear_receive,
	[MSG_HELLO] = hello_arrived,
};

void arrival_refuse(const struct arrival *arrival, uint8_t code, uint16_t value)
{
	refuse(arrival->port, arrival->envelope, arrival->message,
	       (struct error_spec){ .code = code, .value = value }, NULL);
}

void receive(const struct envelope *envelope, struct span octets)
{
	static const enum drop drops[] = {
		[DECODE_MALFORMED] = DROP_MALFORMED,
		[DECODE_BAD_CHECKSUM] = DROP_BAD_CHECKSUM,
		[DECODE_UNKNOWN_MESSAGE] = DROP_UNKNOWN_MESSAGE,
		[DECODE_REJECTED] = DROP_UNKNOWN_OBJECT,
	};
	static struct rsvp_message message;
	struct arrival arrival = { port_by_index(envelope->ifindex), envelope, &message };
	enum decode_result result;

	if (!arrival.port) {
		counters.dropped[DROP_NOT_ENABLED]++;
		return;
	}
	result = message_decode(&message, octets, &settings.code_points);
	if (result == DECODE_OK) {
		counters.received[message.type]++;
		if (handlers[message.type])
			handlers[message.type](&arrival);
		return;
	}
	counters.dropped[drops[result]]++;
	if (result == DECODE_REJECTED && (message.type == MSG_PATH || message.type == MSG_RESV))
		arrival_refuse(&arrival, message.rejection.code, message.rejection.value);
}
