/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Linux's own label table, and which of its entries zebra made. */
#ifndef MPLSX_LINUX_MPLS_H
#define MPLSX_LINUX_MPLS_H

#include "lib/mpls.h"

/* AF_MPLS, which is a module that can be loaded at any time. */
bool linux_has_mpls(void);

void linux_label_note(mpls_label_t label, bool present);
bool linux_label_present(mpls_label_t label);
/* Remove them all. No update of one may still be on its way to the kernel. */
void linux_labels_evict(void);

#endif
