/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands that show measurements and responders, and those that mpls-ping sends by. */
#ifndef MPLSX_OAM_COMMANDS_H
#define MPLSX_OAM_COMMANDS_H

void oam_show_start(void);
void echo_request_command_start(void);

#endif
