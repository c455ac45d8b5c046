/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which programs a port gets. */
#ifndef MPLSX_EBPF_PORTS_H
#define MPLSX_EBPF_PORTS_H

#include "dataplane/backend.h"

void ebpf_port_write(uint32_t ifindex, const struct backend_port *port,
		     struct backend_port_status *status);
void ebpf_port_read(uint32_t ifindex, struct backend_port_status *status);
void ebpf_ports_remove(void);

/*
 * Take our programs, of whatever format, off every interface, after the routes
 * that depend on them. Needs no loaded object.
 */
void ebpf_ports_strip(void);

#endif
