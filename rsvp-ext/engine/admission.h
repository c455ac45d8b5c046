/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Bandwidth on outgoing ports, with priorities and preemption (RFC 3209 section 4.7.3). */
#ifndef RSVP_ADMISSION_H
#define RSVP_ADMISSION_H

#include "rsvp-ext/engine/lsp.h"

void admission_start(struct port *port);
/* Hold the LSP's bandwidth for the branch, at the cost of worse LSPs. False if there is no room. */
bool admission_request(struct branch *branch);
void admission_release(struct branch *branch);
/* Preempt until the port is within its limit, which has changed. */
void admission_enforce(struct port *port);

#endif
