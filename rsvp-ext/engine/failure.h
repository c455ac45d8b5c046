/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Leaves that fail or lose their reservation, and trying them again. */
#ifndef RSVP_FAILURE_H
#define RSVP_FAILURE_H

#include "rsvp-ext/engine/lsp.h"

/* Take it off its branch and send a PathErr. detail is static, or NULL. */
void leaf_fail(struct leaf *leaf, uint8_t code, uint16_t value, const char *detail);
void branch_fail(struct branch *branch, uint8_t code, uint16_t value, const char *detail);
/* It stays on its branch, and we ask again. */
void leaf_lose_reservation(struct leaf *leaf, const char *detail);
void branch_start_over(struct branch *branch, const char *detail);
/* Send its Paths now, and keep what is reserved. */
void branch_repeat_paths(struct branch *branch);

/* Touch it, and try again the leaves that have failed here. */
void lsp_retry(struct lsp *lsp);
/* Soon do that for each LSP with a leaf that waits or has failed. */
void lsps_retry_unsettled(void);
void leaf_route_changed(struct igp_watch *watch);

#endif
