/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ldpd's ext module. The parent holds the commands, ldpe picks TLVs, and lde decides. */
#ifndef MPLSX_LDP_MODULE_H
#define MPLSX_LDP_MODULE_H

#include "lib/memory.h"

DECLARE_MGROUP(LDPD_EXT);

#endif
