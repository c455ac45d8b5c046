/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A real zebra with our module and the eBPF back end, on the ports that scripts/fuzz makes. */
#ifndef MPLSX_FUZZ_ZEBRA_WORLD_H
#define MPLSX_FUZZ_ZEBRA_WORLD_H

#include "lib/stream.h"

void zebra_start(void);

/* What the module last sent to a client; NULL if it has been taken. */
extern struct stream *zebra_answer;

#endif
