/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The exchange with zebra's mplsctx module. */
#ifndef RSVP_MODULE_LINK_H
#define RSVP_MODULE_LINK_H

#include "frr-plugins/mplsx.pb-c.h"

/* NULL if there is no module or no zebra. The reply lasts until the next call. */
const Mplsx__Reply *module_call(Mplsx__Request *request);

#endif
