/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: passes the configuration of domain-wide labels to ldpe and lde. */
#ifndef MPLSX_LDP_DOMAIN_NB_H
#define MPLSX_LDP_DOMAIN_NB_H

/* It begins a configuration, which MESSAGE_DOMAIN_END must end. */
void domain_send_settings(void);

#endif
