/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The attribute in the detail of a route. */
#ifndef MPLSX_BGP_SLC_SHOW_H
#define MPLSX_BGP_SLC_SHOW_H

void show_start(void);

#endif
