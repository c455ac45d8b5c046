/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The attribute on routes sent to peers. */
#ifndef MPLSX_BGP_SLC_ANNOUNCE_H
#define MPLSX_BGP_SLC_ANNOUNCE_H

#include <stdbool.h>

void announce_start(void);

/* Decide anew for every route. Peers hear only of changes, unless the settings have changed. */
void announce_again(bool settings_changed);

#endif
