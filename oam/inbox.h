/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A UDP socket for replies, in both IP versions, that tells when each arrived. */
#ifndef MPLSX_OAM_INBOX_H
#define MPLSX_OAM_INBOX_H

#include "oam/wire/cursor.h"

struct inbox {
	int fd;
	uint16_t port;
};

struct letter {
	struct ipaddr sender;
	/* By the real-time clock. */
	struct timespec arrived;
	/* It lasts until the next letter is taken. */
	struct reader payload;
};

/* If it fails, fd is negative and errno says why. */
struct inbox inbox_open(void);
/* False if none is waiting. */
bool inbox_take(const struct inbox *inbox, struct letter *letter);

#endif
