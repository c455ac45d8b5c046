/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A real daemon inside a target. Link with --wrap=frr_run. */
#ifndef MPLSX_FUZZ_DAEMON_H
#define MPLSX_FUZZ_DAEMON_H

#include "lib/frrevent.h"
#include "lib/privs.h"

/* The daemon's main(), renamed. */
int daemon_main(int argc, char **argv);

/* Run it up to its event loop. It stays root, so that libFuzzer can write its files. */
void daemon_start(struct zebra_privs_t *privileges);
/* Run the events that are due, and a few rounds of those that they cause. */
void daemon_settle(void);

#endif
