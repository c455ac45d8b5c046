/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Upstream neighbour label spaces: one for each root address (RFC 5331 section 7). */
#ifndef MPLSX_ROOT_H
#define MPLSX_ROOT_H

#include "lib/hook.h"

#include "zebra-mplsctx/space.h"

/* Configuration: give a space its root, or with NULL take it away. */
void space_set_root(const char *name, const struct ipaddr *root);

/*
 * A new reference to the root's space: the configured one, or else one that is
 * made for it. NULL beyond MPLSX_MAX_SPACES.
 */
struct space *root_space(const struct ipaddr *address);
/* The same for a plain name or root:ADDRESS. */
struct space *root_space_by_name(const char *name);
bool root_name_parse(const char *name, struct ipaddr *root);

DECLARE_HOOK(mplsx_roots_changed, (), ());

#endif
