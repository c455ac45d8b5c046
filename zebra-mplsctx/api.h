/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Requests from daemons, as frr-plugins/mplsx.proto defines them. */
#ifndef MPLSX_API_H
#define MPLSX_API_H

void api_start(void);
void api_finish(void);

#endif
