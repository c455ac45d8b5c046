/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Why LSPs of zebra's have no entry, for the operator to see. */
#ifndef MPLSX_LSP_REFUSAL_H
#define MPLSX_LSP_REFUSAL_H

#include "zebra-mplsctx/claim.h"

void lsp_refusal_note(mpls_label_t label, struct owner owner, enum mplsx_action action,
		      const char *reason);
void lsp_refusal_forget(mpls_label_t label);
void lsp_refusals_forget(void);

/* The configured entries that wait for their labels, and then the refused LSPs. */
void refusals_walk(void (*visit)(const struct waiting_claim *refusal, void *arg), void *arg);

#endif
