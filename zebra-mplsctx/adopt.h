/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Taking over what the back end kept while no zebra ran. */
#ifndef MPLSX_ADOPT_H
#define MPLSX_ADOPT_H

#include "dataplane/tables.h"

/* Fill the empty model from the back end, all of it stale. Returns the settings found. */
struct mplsx_settings adopt_all(void);
/* Remove what nobody has claimed. */
void adopt_sweep(void);

#endif
