/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The explicit routes that the configuration names. */
#ifndef RSVP_PATHS_H
#define RSVP_PATHS_H

#include "rsvp-ext/engine/lsp.h"

/* Subobjects; an empty span removes it. */
void explicit_path_set(const char *name, struct span route);
/* Empty if there is none. */
struct span explicit_path(const char *name);
void explicit_paths_finish(void);

#endif
