/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What this router does with source labels, and what it may tell its peers of that. */
#ifndef MPLSX_SOURCE_CONFIG_H
#define MPLSX_SOURCE_CONFIG_H

#include "lib/ipaddr.h"

#include "zebra-mplsctx/source_settings.h"

/* The whole of it, after each change. */
void source_configure(const struct source_config *config);

/* Does the back end receive and pop pairs, and will it go on doing so? */
bool source_capability(void);
/* The address in our own binding, or NULL without one. */
const struct ipaddr *source_own_address(void);

/* While daemons may have advertised the capability, it ends only after a grace. */
void source_set_advertised(bool advertised);
void source_config_finish(void);

#endif
