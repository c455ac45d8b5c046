/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Packets between the forwarder and zebra. */
#ifndef MPLSX_EBPF_EXCEPTIONS_H
#define MPLSX_EBPF_EXCEPTIONS_H

#include "dataplane/backend.h"

int exceptions_open(const struct backend_options *options);
void exceptions_close(void);
int exceptions_inject(const struct mplsx_punt *punt, const uint8_t *packet, size_t length);

#endif
