/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The northbound callbacks of frr-mplsx-bgp. */
#ifndef MPLSX_BGP_SLC_NB_H
#define MPLSX_BGP_SLC_NB_H

#include "lib/northbound.h"

#define SLC_XPATH "/frr-mplsx-bgp:source-label-capability"

extern const struct frr_yang_module_info frr_mplsx_bgp_info;

void nb_start(void);

#endif
