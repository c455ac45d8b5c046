/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * zebra's connection to the DPDK forwarder. What is sent in one turn of the
 * event loop goes in one batch. Only a question waits for its answer.
 */
#ifndef MPLSX_DPDK_CHANNEL_H
#define MPLSX_DPDK_CHANNEL_H

#include "dataplane/backend.h"
#include "dataplane/dpdk/item.h"

struct channel_status {
	uint32_t slots;
	bool programmed, has_oam;
	/* It has let a question go unanswered, and is asked none until it speaks again. */
	bool stalled;
	uint64_t items, batches, acknowledged;
	size_t queued_bytes;
};

typedef void item_taker(const struct item *item, void *arg);

/* devices_changed is called from an event of its own. */
int channel_open(const struct backend_options *options, void (*devices_changed)(void),
		 char error[BACKEND_TEXT_SIZE]);
/* After sending what is left. */
void channel_close(void);
const struct channel_status *channel_status(void);

void channel_send(const struct item *item);
/* Have the forwarder forget everything. */
void channel_reset(void);
/* Hang up, as zebra no longer knows what the forwarder holds. */
void channel_abandon(const char *why);
/* Is the next entry sure to find a slot? */
bool channel_reserve_slot(void);
/* Send it, and wait for the forwarder's verdict. */
int channel_send_now(const struct item *item);
/* Give each item of the answer to take, which may use the channel. */
int channel_ask(Dpdk__Query query, item_taker *take, void *arg);

/* Changes to the label tables are not yet acknowledged. */
bool channel_pending(void);
/* So much is queued that whoever can wait should. */
bool channel_congested(void);

#endif
