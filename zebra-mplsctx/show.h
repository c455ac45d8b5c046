/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The show and clear commands. */
#ifndef MPLSX_SHOW_H
#define MPLSX_SHOW_H

void show_start(void);
void show_dpdk_start(void);
void show_multicast_start(void);
void show_sources_start(void);

#endif
