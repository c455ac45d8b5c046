/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The module's entry into lde and ldpe. */
#ifndef MPLSX_LDP_ENGINES_H
#define MPLSX_LDP_ENGINES_H

void lde_ext_start(void);
void ldpe_ext_start(void);

#endif
