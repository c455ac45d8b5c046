/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which back end forwards: turning it on and off, and adopting it after a restart. */
#ifndef MPLSX_FORWARDING_H
#define MPLSX_FORWARDING_H

#include "dataplane/backend.h"

enum forwarding_status {
	FORWARDING_OFF,
	/* State was adopted, and the configuration has not yet asked for it. */
	FORWARDING_HELD,
	FORWARDING_RUNNING,
	/* Linux has taken over; the back end serves what is still on its way. */
	FORWARDING_STOPPING,
	FORWARDING_FAILED,
};

/* The open back end, or NULL. */
extern const struct backend *backend;

void forwarding_start(uint32_t slots);
void forwarding_finish(bool retain);

/* These take effect together, after the transaction that calls them. */
void forwarding_select(bool ebpf);
void forwarding_configure(const struct mplsx_settings *settings);

enum forwarding_status forwarding_status(void);
const char *forwarding_status_name(void);
/* Why the status is FORWARDING_FAILED, or NULL. */
const char *forwarding_error(void);
/* Does labelled state go to the back end, not to Linux? */
bool forwarding_active(void);

#endif
