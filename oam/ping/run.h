/* SPDX-License-Identifier: GPL-2.0-or-later */
/* LSP ping and traceroute (RFC 8029 sections 4.3 and 4.6). */
#ifndef MPLSX_PING_RUN_H
#define MPLSX_PING_RUN_H

#include "oam/ping/job.h"

/* It may exit instead of returning, and frees nothing: give it a process of its own. */
enum exit_status ping_run(bool trace, const char *sockets, int count, char *const *words);

#endif
