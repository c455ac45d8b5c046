/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: the northbound callbacks of frr-mplsx-ldp, which pass the settings to lde. */
#ifndef MPLSX_LDP_NB_H
#define MPLSX_LDP_NB_H

#include "lib/northbound.h"

extern const struct frr_yang_module_info frr_mplsx_ldp_info;

void ext_nb_start(void);

#endif
