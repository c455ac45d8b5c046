/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Requests from daemons, as frr-plugins/mplsx.proto defines them. */
#ifndef MPLSX_API_H
#define MPLSX_API_H

#include "lib/hook.h"

#include "frr-plugins/mplsx.pb-c.h"

void api_start(void);
void api_finish(void);

/* False if no daemon of this protocol listens. */
bool api_ask(int protocol, Mplsx__FecQuery *query);
DECLARE_HOOK(mplsx_fec_answered, (const Mplsx__FecAnswer *answer), (answer));

#endif
