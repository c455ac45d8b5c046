/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The packets that a forwarder hands to zebra, to answer or to fragment. */
#ifndef MPLSX_SLOW_PATH_H
#define MPLSX_SLOW_PATH_H

#include <stdint.h>

#include "lib/hook.h"

#include "dataplane/tables.h"

int slow_path_open(void);
void slow_path_close(void);
void slow_path_handle(const struct mplsx_punt *punt, const uint8_t *data);
/* Route a whole IP packet in the default VRF. */
bool slow_path_send(uint8_t *packet, size_t size);

/* An echo request or a measurement query has come. */
DECLARE_HOOK(mplsx_oam_punted, (const struct mplsx_punt *punt, const uint8_t *packet),
	     (punt, packet));

#endif
