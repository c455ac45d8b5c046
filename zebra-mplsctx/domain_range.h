/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The range of domain-wide labels: what LDP wants, what is reserved, and what clashes with it. */
#ifndef MPLSX_DOMAIN_RANGE_H
#define MPLSX_DOMAIN_RANGE_H

#include "dataplane/tables.h"
#include "zebra-mplsctx/owner.h"

/* Returns NULL, or why the owner may not. A range that clashes waits, and the old one stays. */
const char *domain_range_set(struct owner owner, struct mplsx_label_range range);
/* The owner is gone. The range stays for the hold time, so that boundaries stay shut. */
void domain_range_orphan(struct owner owner);
/* Reserve the range of adopted state before any daemon can ask for labels. */
void domain_range_adopt(void);

/* The one that is reserved. */
struct mplsx_label_range domain_range(void);
/* These are empty without one. */
const char *domain_range_clash(void);
const char *domain_range_last_refused(void);

void domain_range_start(void);
void domain_range_finish(void);

#endif
