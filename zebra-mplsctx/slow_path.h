/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The packets that a forwarder hands to zebra, to answer or to fragment. */
#ifndef MPLSX_SLOW_PATH_H
#define MPLSX_SLOW_PATH_H

#include <stdint.h>

#include "dataplane/tables.h"

int slow_path_open(void);
void slow_path_close(void);
void slow_path_handle(const struct mplsx_punt *punt, const uint8_t *data);

#endif
