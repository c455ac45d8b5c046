/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The group of the module's memory types. */
#ifndef MPLSX_LDP_MEMORY_GROUP_H
#define MPLSX_LDP_MEMORY_GROUP_H

#include "lib/memory.h"

DECLARE_MGROUP(LDPD_EXT);

#endif
