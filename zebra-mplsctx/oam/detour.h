/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bypass that the data plane takes in place of a path: see bypass_choose(). */
#ifndef MPLSX_OAM_DETOUR_H
#define MPLSX_OAM_DETOUR_H

#include "zebra-mplsctx/path.h"

/* These return the bypass's own path, whose labels go on top; or NULL if none is taken. */
const struct path *detour_in_transit(const struct path *path);
/* For a packet that this router labels. */
const struct path *detour_at_ingress(const struct hop_spec *hop);

#endif
