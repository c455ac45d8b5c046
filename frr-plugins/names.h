/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the CLI and the message API both demand. Each returns NULL, or what is wrong. */
#ifndef MPLSX_NAMES_H
#define MPLSX_NAMES_H

#include "lib/ipaddr.h"

const char *mplsx_space_name_problem(const char *name);
/* Of an interface or a VRF. */
const char *mplsx_device_name_problem(const char *name);
const char *mplsx_list_name_problem(const char *name);
const char *mplsx_root_problem(const struct ipaddr *address);
const char *mplsx_group_problem(const struct ipaddr *address);
const char *mplsx_next_hop_problem(const struct ipaddr *address, bool has_interface);

#endif
