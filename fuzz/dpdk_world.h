/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The DPDK forwarder's tables and packet path in one thread. Its one port is a net_ring. */
#ifndef MPLSX_FUZZ_DPDK_WORLD_H
#define MPLSX_FUZZ_DPDK_WORLD_H

#include "fuzz/fuzz.h"

void forwarder_start(void);
/* Serve a Request of forwarder.proto. Returns its Reply's error, or -1 if it does not parse. */
int forwarder_ask(const uint8_t *data, size_t size);
/* A frame from the port or from its tap. No buffer may be lost on its way. */
void forwarder_receive(const uint8_t *data, size_t size, bool from_tap);

#endif
