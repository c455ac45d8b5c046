// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "zebra-mplsctx/context.h"

DEFINE_MGROUP(MPLSX, "frr-mplsx");

const struct backend *backend;
bool backend_carries;
