/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The kernel's side of a port. A tap outlives the forwarder with its addresses,
 * and has a carrier only while the forwarder runs and the device has one.
 */
#ifndef MPLSX_DPDK_TAP_H
#define MPLSX_DPDK_TAP_H

#include "dataplane/dpdk/forwarder/model.h"

/* Load the filters. */
void taps_start(void);
/* Fill in link's tap and ifindex. A tap that is new gets this address, if any. */
int tap_open(struct link *link, const char *name, const uint8_t *mac);
/* Attach the filters anew: without them, a labelled route would send its packets unlabelled. */
int tap_mend(const struct link *link);
void tap_set_carrier(const struct link *link, bool on);
int tap_set_mtu(const struct link *link, uint32_t mtu);
void tap_close(const struct link *link, bool delete);

struct kernel_link {
	unsigned int flags;
	uint32_t mtu;
	uint8_t mac[MPLSX_MAC_SIZE];
	bool enslaved;
};

struct nlmsghdr;

struct kernel_link kernel_link_parse(const struct nlmsghdr *message);
int kernel_link_read(uint32_t ifindex, struct kernel_link *link);

#endif
