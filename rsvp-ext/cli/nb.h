/* SPDX-License-Identifier: GPL-2.0-or-later */
/* frr-mplsx-rsvp.yang in the northbound layer. */
#ifndef RSVP_NB_H
#define RSVP_NB_H

#include "lib/northbound.h"

#define RSVP_XPATH "/frr-mplsx-rsvp:rsvp"
/* Below an interface. */
#define PORT_NODE  "frr-mplsx-rsvp:rsvp"
#define PORT_XPATH "/frr-interface:lib/interface/" PORT_NODE

extern const struct frr_yang_module_info frr_mplsx_rsvp_info;

/* Set the model's defaults. */
void nb_start(void);

/* The first child of this name, or NULL. Far faster than an XPath. */
const struct lyd_node *child_named(const struct lyd_node *parent, const char *name);
/* Its value; empty if there is none. */
const char *child_text(const struct lyd_node *parent, const char *name);

#endif
