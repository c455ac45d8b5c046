/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: when the review of domain-wide labels runs. */
#ifndef MPLSX_LDP_DOMAIN_SCHEDULE_H
#define MPLSX_LDP_DOMAIN_SCHEDULE_H

void domain_schedule_start(void (*review)(void));
void domain_review_later(void);
/* None runs while only a part of a configuration has arrived. */
void domain_hold_reviews(bool hold);

#endif
