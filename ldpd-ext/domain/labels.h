/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: which FEC has which label, and the change from one local label to the next. */
#ifndef MPLSX_LDP_DOMAIN_LABELS_H
#define MPLSX_LDP_DOMAIN_LABELS_H

#include "ldpd-ext/domain/fecs.h"

/* Give each FEC the label that it is offered, unless another has a better right (section 7.4). */
void labels_assign(void);
/* The FEC that has the label, or is about to. */
struct dwl_fec *label_holder(mpls_label_t label);

/* Change the local label of an LM-Address FEC that has no domain-wide one. */
void label_set_local(struct dwl_fec *fec, mpls_label_t label);

/* In order, with those that linger after a change. Their FECs are in the table. */
void labels_each(void (*visit)(mpls_label_t label, bool lingers, struct dwl_fec *fec, void *),
		 void *argument);
void labels_replay(void);

#endif
