/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: keeps the TLVs of our mappings, and zebra's view, in step with the LIB. */
#ifndef MPLSX_LDP_MAPPINGS_H
#define MPLSX_LDP_MAPPINGS_H

#include "ldpd-ext/messages.h"

struct fec_node;
struct lde_map;

void mappings_start(void);
void mappings_configure(const struct source_settings *next);
bool mappings_signal_source_labels(void);
void mappings_zebra_changed(void);
void mappings_replay(void);

/* The TLVs of our mappings for it may have changed; or its local label has. */
void mappings_review_later(struct fec_node *fn);
void mappings_announce_label(struct fec_node *fn);
/* Send a Label Withdraw for a sent mapping, without waiting for the Release. */
void mapping_withdraw(const struct lde_map *sent);

void mappings_summarize(struct source_summary *summary);
/* False for a FEC that has no prefix, no route or no label. */
bool mappings_describe(struct fec_node *fn, struct source_fec *fec);

#endif
