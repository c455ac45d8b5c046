// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd-ext/memory_group.h"

DEFINE_MGROUP(LDPD_EXT, "ldpd ext module");
