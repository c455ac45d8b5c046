/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: our show commands. */
#ifndef MPLSX_LDP_SHOW_H
#define MPLSX_LDP_SHOW_H

void ext_show_start(void);

#endif
