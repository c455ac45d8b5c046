/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The kernel's routes that leave their labels to our egress filter. */
#ifndef MPLSX_EBPF_MARKED_ROUTES_H
#define MPLSX_EBPF_MARKED_ROUTES_H

/* Delete those that use a port with our filter: without it they would send bare packets. */
void marked_routes_delete(void);

#endif
