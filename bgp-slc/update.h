/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The last step of sending: fitting the attribute to the next hop that one peer gets. */
#ifndef MPLSX_BGP_SLC_UPDATE_H
#define MPLSX_BGP_SLC_UPDATE_H

#include <stddef.h>

#include "bgp-slc/settings.h"

/*
 * In a whole UPDATE message, gives a value whose next hop is :: that of
 * MP_REACH_NLRI, removes one that is true of another next hop, and empties what
 * remains if so configured. Returns the new size, which is never larger.
 */
size_t slc_update_finish(const struct slc_settings *settings, uint8_t *message, size_t size);

#endif
