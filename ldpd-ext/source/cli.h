/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: our lines under "mpls ldp". */
#ifndef MPLSX_LDP_CLI_H
#define MPLSX_LDP_CLI_H

#include "lib/northbound.h"

void ext_cli_start(void);

void ext_cli_write_capability(struct vty *vty, const struct lyd_node *leaf, bool defaults);
void ext_cli_write_capability_type(struct vty *vty, const struct lyd_node *leaf, bool defaults);
void ext_cli_write_binding_type(struct vty *vty, const struct lyd_node *leaf, bool defaults);

#endif
