/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The attribute on routes from peers: its check, and the capability of installed routes. */
#ifndef MPLSX_BGP_SLC_RECEIVE_H
#define MPLSX_BGP_SLC_RECEIVE_H

void receive_start(void);

/* Send zebra every route again, after a change of the settings. */
void receive_install_again(void);

#endif
