/* SPDX-License-Identifier: GPL-2.0-or-later */
/* RFC 5331 section 8's rule for a context label that nobody provisions. */
#ifndef MPLSX_CONTEXT_LABEL_H
#define MPLSX_CONTEXT_LABEL_H

#include <netinet/in.h>

#include "lib/mpls.h"

/* Returns NULL, or why the address gives no label. */
const char *context_label_derive(struct in_addr address, unsigned int prefix_length,
				 mpls_label_t *label);

#endif
