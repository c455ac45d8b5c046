/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Questions about the interfaces of zebra's own network namespace. */
#ifndef MPLSX_INTERFACES_H
#define MPLSX_INTERFACES_H

#include "lib/if.h"
#include "lib/ipaddr.h"

/* These find only interfaces that exist in the kernel. */
struct interface *interface_by_index(ifindex_t ifindex);
struct interface *interface_by_name(const char *name);
void interfaces_walk(void (*visit)(struct interface *ifp, void *arg), void *arg);

/* The working interface with the longest subnet that holds this neighbour, in the default VRF. */
struct interface *interface_towards(const struct ipaddr *neighbor);

/* The device by which a packet enters a VRF; the loopback for the default one. */
struct interface *interface_of_vrf(const struct vrf *vrf);
struct interface *interface_of_vrf_name(const char *name);

bool interface_has_ethernet(const struct interface *ifp);
bool interface_accepts_mpls(const struct interface *ifp);

/* An address to answer from: the interface's own, or else another of its VRF. */
bool interface_source(struct interface *ifp, int family, struct ipaddr *source);
/* That of the default VRF; IPADDR_NONE without one. */
struct ipaddr own_router_id(void);

#endif
