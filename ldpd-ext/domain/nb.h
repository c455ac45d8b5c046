/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: passes the settings of domain-wide labels and source routes to the children. */
#ifndef MPLSX_LDP_DOMAIN_NB_H
#define MPLSX_LDP_DOMAIN_NB_H

void domain_send_settings(void);
/* Once the present transaction is over. */
void domain_send_settings_later(void);

#endif
