/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Putting programs on an interface so that they outlive zebra. One of ours is
 * replaced without a gap; another program's is left alone, with -EBUSY.
 */
#ifndef MPLSX_EBPF_ATTACH_H
#define MPLSX_EBPF_ATTACH_H

#include "dataplane/ebpf/object.h"

enum tc_side {
	TC_IN,
	TC_OUT
};

/* mode is BACKEND_PORT_NATIVE or BACKEND_PORT_GENERIC. */
int xdp_attach(uint32_t ifindex, enum ebpf_program program, enum backend_port_mode mode);
void xdp_detach(uint32_t ifindex);
/* The id of whatever XDP program is there, or 0. */
uint32_t xdp_find(uint32_t ifindex, enum backend_port_mode *mode);

/* Returns 1 if it made the clsact qdisc, 0 if that was there, or a negative errno. */
int tc_qdisc_need(uint32_t ifindex);
/* Remove it, unless a filter is left on it. */
void tc_qdisc_release(uint32_t ifindex);

int tc_attach(uint32_t ifindex, enum tc_side side, enum ebpf_program program);
void tc_detach(uint32_t ifindex, enum tc_side side);
bool tc_is_attached(uint32_t ifindex, enum tc_side side);

#endif
