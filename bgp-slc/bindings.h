/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The bindings that capable paths hold, as zebra is told them. */
#ifndef MPLSX_BGP_SLC_BINDINGS_H
#define MPLSX_BGP_SLC_BINDINGS_H

void bindings_start(void);
void bindings_finish(void);

/* Look through all paths again, soon. */
void bindings_review(void);

/* Tell a zebra that knows none. */
void bindings_replay(void);

#endif
