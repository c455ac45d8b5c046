/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: the claim and holdings TLVs of our own mappings. */
#ifndef MPLSX_LDP_DOMAIN_CLAIMS_H
#define MPLSX_LDP_DOMAIN_CLAIMS_H

#include "lib/hook.h"

#include "ldpd-ext/domain/fecs.h"

/* Non-zero if packets for this next hop have another way when it is lost. */
DECLARE_HOOK(domain_next_hop_is_protected, (const struct ipaddr *next_hop), (next_hop));

/* Bring every FEC's TLVs up to date, and have those that changed advertised. */
void claims_review(void);

/* Those of the router that owns the FEC. Without any, their data is NULL. */
struct tlvs holdings_of_owner(const struct dwl_fec *fec);

#endif
