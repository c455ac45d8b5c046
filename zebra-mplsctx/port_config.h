/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What is configured for an interface, by its name, whether or not it exists. */
#ifndef MPLSX_PORT_CONFIG_H
#define MPLSX_PORT_CONFIG_H

#include "zebra-mplsctx/space.h"

/* NULL for the platform space. */
void port_config_set_space(const char *ifname, const char *space);
/* NULL if the space that it was given could not be made. */
struct space *port_config_space(const char *ifname);

void port_configs_finish(void);

#endif
