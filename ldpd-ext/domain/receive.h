/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: the configuration of domain-wide labels, and the other processes' news. */
#ifndef MPLSX_LDP_DOMAIN_RECEIVE_H
#define MPLSX_LDP_DOMAIN_RECEIVE_H

struct imsg;

/* It ignores the kinds that are not its own. */
void domain_receive(const struct imsg *imsg);

#endif
