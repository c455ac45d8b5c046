/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: the "mpls source-route" lines. */
#ifndef MPLSX_LDP_ROUTE_CLI_H
#define MPLSX_LDP_ROUTE_CLI_H

#include "lib/northbound.h"

void route_cli_start(void);

void route_cli_write_path(struct vty *vty, const struct lyd_node *leaf, bool defaults);
void route_cli_write_unchecked(struct vty *vty, const struct lyd_node *leaf, bool defaults);
void route_cli_write_steer(struct vty *vty, const struct lyd_node *steer, bool defaults);
void route_cli_write_protect(struct vty *vty, const struct lyd_node *protect, bool defaults);

#endif
