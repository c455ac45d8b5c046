/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The parts of mgmtd's mplsctx module. */
#ifndef MPLSX_CLI_H
#define MPLSX_CLI_H

#include "lib/northbound.h"

void forwarding_cli_start(void);
void space_cli_start(void);

/* The model, with the callbacks that write its lines. */
extern const struct frr_yang_module_info frr_mplsx_cli_info;

#endif
