/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages that we send, but for Hellos. */
#ifndef RSVP_SEND_H
#define RSVP_SEND_H

#include "rsvp-ext/engine/lsp.h"
#include "rsvp-ext/wire/encode.h"

/* Send each message of the state that has changed or is due, and tear down what is gone. */
void send_for_state(struct state *state);
void send_paths(struct state *state);
void send_resv(struct state *state);

/* cause is the PathErr that is being passed on, or NULL. */
void send_path_error(const struct leaf *leaf, const struct error_spec *error,
		     const struct rsvp_message *cause);
/*
 * Answer a Path or a Resv of which we keep nothing. The leaves of other, if it is
 * not NULL, are named too.
 */
void refuse(struct port *port, const struct envelope *arrival, const struct rsvp_message *message,
	    struct error_spec error, struct lsp *other);
void pass_on_resv_error(const struct branch *branch, const struct rsvp_message *message);

/* What the files behind this header share. */
extern struct writer outgoing;
void put_passed_on(const struct rsvp_message *message);
void send_to_neighbor(const struct neighbor *neighbor);
/* Returns whether the message in outgoing has changed or is due, and if so notes it as sent. */
bool is_news(uint32_t *digest, msec_t due);

#endif
