/* SPDX-License-Identifier: GPL-2.0-or-later */
/* LSP ping's responder, and loss and delay measurement. */
#ifndef MPLSX_OAM_START_H
#define MPLSX_OAM_START_H

void oam_start(void);
void oam_finish(void);

#endif
