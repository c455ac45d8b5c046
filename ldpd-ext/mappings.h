/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: keeps the TLVs of our mappings, and zebra's view, in step with the LIB. */
#ifndef MPLSX_LDP_MAPPINGS_H
#define MPLSX_LDP_MAPPINGS_H

#include "ldpd-ext/messages.h"

struct fec_node;

void mappings_start(void);
void mappings_configure(const struct source_settings *next);

void mappings_summarize(struct source_summary *summary);
/* False for a FEC that has no prefix, no route or no label. */
bool mappings_describe(struct fec_node *fn, struct source_fec *fec);

#endif
