/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In the parent: the "domain-wide-label" lines under "mpls ldp". */
#ifndef MPLSX_LDP_DOMAIN_CLI_H
#define MPLSX_LDP_DOMAIN_CLI_H

#include "lib/northbound.h"

void domain_cli_start(void);

void domain_cli_write_range(struct vty *vty, const struct lyd_node *range, bool defaults);
void domain_cli_write_php(struct vty *vty, const struct lyd_node *leaf, bool defaults);
void domain_cli_write_own(struct vty *vty, const struct lyd_node *own, bool defaults);
void domain_cli_write_code_point(struct vty *vty, const struct lyd_node *leaf, bool defaults);

#endif
