/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The lines under `router bgp`. */
#ifndef MPLSX_BGP_SLC_CLI_H
#define MPLSX_BGP_SLC_CLI_H

#include "lib/northbound.h"

void cli_start(void);

void cli_show_enabled(struct vty *vty, const struct lyd_node *dnode, bool show_defaults);
void cli_show_code(struct vty *vty, const struct lyd_node *dnode, bool show_defaults);
void cli_show_send_empty(struct vty *vty, const struct lyd_node *dnode, bool show_defaults);
void cli_show_trust_empty(struct vty *vty, const struct lyd_node *dnode, bool show_defaults);

#endif
