/* SPDX-License-Identifier: GPL-2.0-or-later */
/* zebra's own LSPs, whoever asked for them, as entries of the platform space. */
#ifndef MPLSX_LSP_H
#define MPLSX_LSP_H

#include "zebra/zebra_dplane.h"

#include "zebra-mplsctx/entry.h"

void lsps_start(void);
void lsps_finish(void);

/* Take an LSP update for the back end, or leave it to Linux. */
void lsp_update(struct zebra_dplane_ctx *ctx);
/* Have zebra send every LSP again. */
void lsps_resend(void);

/* Does the entry do what zebra's table says? */
bool lsp_matches(const struct zebra_lsp *lsp, const struct entry *entry);

#endif
