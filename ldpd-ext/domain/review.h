/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: keeps domain-wide labels and source routes in step with ldpd, zebra and the settings. */
#ifndef MPLSX_LDP_DOMAIN_REVIEW_H
#define MPLSX_LDP_DOMAIN_REVIEW_H

#include "ldpd-ext/domain/messages.h"

struct fec_node;
struct imsg;
struct lde_map;

void domain_start(void);
void domain_receive(const struct imsg *imsg);
void domain_review_later(void);
void domain_zebra_changed(void);

/* After the mapping's TLVs have been recorded. */
void domain_mapping_received(struct fec_node *fn, const struct lde_map *mapping);

/* What bears on our mappings for a prefix. */
struct domain_say {
	struct tlvs tlvs;
	/* The label is not null, but this router is the egress. */
	bool egress;
	/* Peers that have a mapping are to keep it for now. */
	bool settling;
};

struct domain_say domain_say(const struct fec_node *fn);

#endif
