/* SPDX-License-Identifier: GPL-2.0-or-later */
/* DPDK's devices: each one that the file of ports names is started, and follows its tap. */
#ifndef MPLSX_DPDK_DEVICES_H
#define MPLSX_DPDK_DEVICES_H

#include "dataplane/dpdk/item.h"

#define RX_DESCRIPTORS 1024
#define TX_DESCRIPTORS 1024

/* A port has come or gone, and zebra has yet to be told. */
extern bool devices_changed;

/* Make the ports those of the file. Returns false, after saying why, if one is not. */
bool devices_load(const char *path);
/* Look for changes of carrier, and with in_kernel also for those of the taps. */
void devices_follow(bool in_kernel);
void devices_mend(void);
/* The taps stay. */
void devices_stop(void);

/* Returns false if there is no such port. */
bool device_describe(uint16_t id, struct item *item);

#endif
