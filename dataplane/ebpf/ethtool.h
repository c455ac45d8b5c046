/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What ethtool would do or tell. */
#ifndef MPLSX_EBPF_ETHTOOL_H
#define MPLSX_EBPF_ETHTOOL_H

#include <stdint.h>

#define DRIVER_NAME_SIZE 32

int ethtool_offloads_off(uint32_t ifindex);
int ethtool_driver(uint32_t ifindex, char name[DRIVER_NAME_SIZE]);

#endif
