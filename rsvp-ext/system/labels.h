/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Labels of the platform space, in chunks from zebra's label manager. */
#ifndef RSVP_LABELS_H
#define RSVP_LABELS_H

#include "lib/mpls.h"

/* MPLS_INVALID_LABEL if there is none. */
mpls_label_t label_take(void);
/* Does nothing for a reserved or an invalid label. */
void label_return(mpls_label_t label);
void labels_finish(void);

#endif
