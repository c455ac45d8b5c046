/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The loop device: a veth pair without offloads, through which a packet that
 * the kernel holds gets to XDP. Its far end runs our programs and pins our maps.
 */
#ifndef MPLSX_EBPF_LOOP_H
#define MPLSX_EBPF_LOOP_H

#include <stdbool.h>
#include <stdint.h>

void loop_set_pathspace(const char *pathspace);
const char *loop_name(void);

/* The id of the XDP program that an earlier zebra left on it, or 0. */
uint32_t loop_predecessor(void);

/* Make it, or put right what is wrong with it. -EEXIST if its names are taken. */
int loop_set_up(void);
bool loop_is_sound(void);
void loop_remove(void);

/* Where packets go in. */
uint32_t loop_ifindex(void);

#endif
