/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: the source label bindings that peers' mappings carry, and what zebra is told. */
#ifndef MPLSX_LDP_BINDINGS_H
#define MPLSX_LDP_BINDINGS_H

#include "ldpd-ext/tlv.h"

/* Once for each mapping. Both ignore a binding without a label. */
void bindings_hold(const struct source_binding *binding);
void bindings_release(const struct source_binding *binding);

/* Tell zebra what has changed because our own address has; or everything. */
void bindings_tell_zebra(bool replay);

/* Those of other routers, in order. */
void bindings_each(void (*visit)(const struct source_binding *binding, void *argument),
		   void *argument);

#endif
