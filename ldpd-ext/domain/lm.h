/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: the mappings and LSPs of LM-Address FECs (section 6), always in ordered control. */
#ifndef MPLSX_LDP_DOMAIN_LM_H
#define MPLSX_LDP_DOMAIN_LM_H

#include "ldpd-ext/domain/fecs.h"

/* Any label message: wildcards cover these FECs too. */
void lm_receive(struct lde_nbr *peer, const struct imsg *imsg);
/* Its session has ended, or only its capability. */
void lm_forget_peer(const struct lde_nbr *peer);

void lm_install(struct dwl_fec *fec);
void lm_advertise(struct dwl_fec *fec);

#endif
