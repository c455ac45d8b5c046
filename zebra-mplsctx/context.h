/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What every part of the module stands on. All of it runs on zebra's main thread. */
#ifndef MPLSX_CONTEXT_H
#define MPLSX_CONTEXT_H

#include "lib/hook.h"
#include "lib/memory.h"

#include "dataplane/backend.h"

DECLARE_MGROUP(MPLSX);

/* The open back end, or NULL. */
extern const struct backend *backend;
/* Labelled state goes to it, not to Linux. It stays open a moment longer. */
extern bool backend_carries;

/* Until the configuration is read, those that were adopted. */
extern struct mplsx_settings settings_in_force;

/* Something that ports or adjacencies are made from has changed. */
void links_changed(void);
DECLARE_HOOK(mplsx_links_changed, (), ());
/* What daemons are told of this router may have changed. */
void status_changed(void);
DECLARE_HOOK(mplsx_status_changed, (), ());

/* While anything needs multicast frames, the ports let them all in. */
void multicast_users_change(int difference);
bool multicast_is_used(void);

extern struct zebra_privs_t zserv_privs;

#endif
