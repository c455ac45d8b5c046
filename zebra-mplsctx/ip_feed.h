/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The DPDK forwarder's IP routes and neighbours. They are read back from the
 * kernel, so that the forwarder and the kernel behind its taps agree, and zebra
 * keeps no further copy.
 */
#ifndef MPLSX_IP_FEED_H
#define MPLSX_IP_FEED_H

void ip_feed_open(void);
void ip_feed_close(void);
/* If it is open, send everything anew. */
void ip_feed_refresh(void);

#endif
