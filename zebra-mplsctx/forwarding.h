/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which back end forwards: turning it on and off, and adopting it after a restart. */
#ifndef MPLSX_FORWARDING_H
#define MPLSX_FORWARDING_H

#include "zebra-mplsctx/context.h"

/* In seconds, as in the YANG model. */
#define DEFAULT_HOLD_TIME 120

enum forwarding_status {
	FORWARDING_OFF,
	/* State was adopted, and the configuration has not yet asked for it. */
	FORWARDING_HELD,
	FORWARDING_RUNNING,
	/* Linux has taken over; the back end serves what is still on its way. */
	FORWARDING_STOPPING,
	FORWARDING_FAILED,
};

void forwarding_start(uint32_t slots);
/* zebra is stopping: change the back end no more. */
void forwarding_stop(bool retain);
/* Close it, and unless it is retained, remove it. */
void forwarding_finish(void);

/* These take effect together, after the transaction that calls them. */
void forwarding_select(const char *back_end);
/* All but settings->sources and settings->domain_wide. */
void forwarding_configure(const struct mplsx_settings *settings, uint32_t oam_rate);
void forwarding_configure_sources(const struct mplsx_source_settings *settings);
/* This one takes effect at once. */
void forwarding_configure_domain_wide(struct mplsx_label_range range);

enum forwarding_status forwarding_status(void);
const char *forwarding_status_name(void);
/* Why the status is FORWARDING_FAILED, or NULL. */
const char *forwarding_error(void);

#endif
