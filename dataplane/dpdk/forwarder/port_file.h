/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The file of ports: on each line the name of a tap, and DPDK's name and arguments of a device. */
#ifndef MPLSX_DPDK_PORT_FILE_H
#define MPLSX_DPDK_PORT_FILE_H

#include <stdint.h>

#include "dataplane/tables.h"

struct port_line {
	char name[MPLSX_IFNAME_SIZE];
	char device[256];
};

/* Returns the number of ports, or -1 after saying what is wrong. */
int port_file_read(const char *path, struct port_line *lines, int most);
/* The index of the kernel's interface that an iface= argument names, or 0. */
uint32_t port_line_interface(const struct port_line *line);

#endif
