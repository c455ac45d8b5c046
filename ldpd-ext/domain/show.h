/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: "show mpls ldp domain-wide-label". */
#ifndef MPLSX_LDP_DOMAIN_SHOW_H
#define MPLSX_LDP_DOMAIN_SHOW_H

void domain_show_start(void);

#endif
