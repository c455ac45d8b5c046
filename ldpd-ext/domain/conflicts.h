/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: labels that a peer and this router use for different FECs (section 7.4). */
#ifndef MPLSX_LDP_DOMAIN_CONFLICTS_H
#define MPLSX_LDP_DOMAIN_CONFLICTS_H

#include "lib/json.h"

#include "ldpd-ext/domain/fecs.h"

/* Notify peers of new conflicts and of ended ones. */
void conflicts_review(void);
void conflict_reported(const struct lde_nbr *peer, const struct conflict_news *news);
void conflicts_forget_peer(const struct lde_nbr *peer);

/* Add them to the answer of "show mpls ldp domain-wide-label". Label 0 selects all. */
void conflicts_describe(json_object *json, mpls_label_t label);

#endif
