/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The labels that this router assigns upstream: one space for all its LANs and
 * tunnels, apart from the platform space (RFC 5331 section 5).
 */
#ifndef MPLSX_UPSTREAM_LABEL_H
#define MPLSX_UPSTREAM_LABEL_H

#include "lib/mpls.h"

#include "zebra-mplsctx/owner.h"

/* *label is the one wanted, or 0 for any. Each returns NULL, or why not. */
const char *upstream_label_allocate(mpls_label_t *label, struct owner owner);
/* A path starts to use it. A daemon must have allocated it. */
const char *upstream_label_use(mpls_label_t label, struct owner owner);

/* It comes free when it is neither allocated nor used. */
void upstream_label_release(mpls_label_t label, struct owner owner);
void upstream_label_unuse(mpls_label_t label);
void upstream_labels_release_owned(struct owner owner);

void upstream_labels_walk(void (*visit)(mpls_label_t label, struct owner owner, void *arg),
			  void *arg);

#endif
