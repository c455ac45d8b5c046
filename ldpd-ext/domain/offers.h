/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: which domain-wide label a FEC should have, by its configuration and its mappings. */
#ifndef MPLSX_LDP_DOMAIN_OFFERS_H
#define MPLSX_LDP_DOMAIN_OFFERS_H

#include "ldpd-ext/domain/fecs.h"

/* Whether a received mapping gives its FEC a place in our table. */
bool mapping_matters(const struct lde_map *mapping);

/* Set the FEC's offer, and its state to STATE_IN_USE if it is to have the label. */
void offer_review(struct dwl_fec *fec);

#endif
