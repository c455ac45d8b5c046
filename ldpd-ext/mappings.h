/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: keeps the TLVs of our mappings, and zebra's view, in step with the LIB. */
#ifndef MPLSX_LDP_MAPPINGS_H
#define MPLSX_LDP_MAPPINGS_H

#include "ldpd-ext/messages.h"

struct fec_node;
struct lde_map;

/* What bears on our mappings for a prefix. */
struct domain_say {
	struct tlvs tlvs;
	/* The label is not null, but this router is the egress. */
	bool egress;
	/* Peers that have a mapping are to keep it for now. */
	bool settling;
};

/* The part that domain-wide labels have in our mappings. */
struct mappings_callbacks {
	/* After the mapping's TLVs have been recorded. */
	void (*received)(struct fec_node *fn, const struct lde_map *mapping);
	struct domain_say (*say)(const struct fec_node *fn);
};

void mappings_start(const struct mappings_callbacks *callbacks);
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
