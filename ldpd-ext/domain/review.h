/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: keeps domain-wide labels in step with ldpd, zebra and the settings. */
#ifndef MPLSX_LDP_DOMAIN_REVIEW_H
#define MPLSX_LDP_DOMAIN_REVIEW_H

#include "lib/hook.h"

#include "ldpd-ext/mappings.h"

/* The last step of a review: every FEC's label and claim is up to date. */
DECLARE_HOOK(domain_reviewed, (), ());

void domain_start(void);
void domain_zebra_changed(void);

/* For struct mappings_callbacks. */
void domain_mapping_received(struct fec_node *fn, const struct lde_map *mapping);
struct domain_say domain_say(const struct fec_node *fn);

#endif
