/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages that arrive. */
#ifndef RSVP_RECEIVE_H
#define RSVP_RECEIVE_H

#include "rsvp-ext/system/port.h"
#include "rsvp-ext/system/socket.h"
#include "rsvp-ext/wire/decode.h"

struct arrival {
	struct port *port;
	const struct envelope *envelope;
	const struct rsvp_message *message;
};

void receive(const struct envelope *envelope, struct span octets);

void path_receive(const struct arrival *arrival);
void path_tear_receive(const struct arrival *arrival);
void resv_error_receive(const struct arrival *arrival);

void resv_receive(const struct arrival *arrival);
void resv_tear_receive(const struct arrival *arrival);
void path_error_receive(const struct arrival *arrival);

/* Answer a Path or a Resv with an error. */
void arrival_refuse(const struct arrival *arrival, uint8_t code, uint16_t value);

#endif
