/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every part of the module stands on. All of it runs on zebra's main thread. */
#ifndef MPLSX_CONTEXT_H
#define MPLSX_CONTEXT_H

#include "lib/memory.h"

#include "dataplane/backend.h"

DECLARE_MGROUP(MPLSX);

/* The open back end, or NULL. */
extern const struct backend *backend;
/* Labelled state goes to it, not to Linux. It stays open a moment longer. */
extern bool backend_carries;

extern struct zebra_privs_t zserv_privs;

#endif
