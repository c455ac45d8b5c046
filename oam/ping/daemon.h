/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Commands to FRR's daemons, by their vty sockets as vtysh gives them. */
#ifndef MPLSX_PING_DAEMON_H
#define MPLSX_PING_DAEMON_H

#include "lib/json.h"
#include "lib/printfrr.h"

/* Each abandons the job if the daemon does not answer. */
int daemon_connect(const char *name);
/* Returns NULL, or the output of a command that failed. That lasts until the next call. */
const char *daemon_run(int daemon, const char *format, ...) PRINTFRR(2, 3);
/* NULL if the command failed. The answer lasts until the program ends. */
json_object *daemon_show(int daemon, const char *format, ...) PRINTFRR(2, 3);

#endif
