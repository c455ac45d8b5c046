/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In ldpe: the LM-Address capability and FEC element, and conflict notifications. */
#ifndef MPLSX_LDP_DOMAIN_SESSION_H
#define MPLSX_LDP_DOMAIN_SESSION_H

#include "ldpd-ext/domain/messages.h"

void session_start(void);
void session_configure(const struct dwl_settings *next);

#endif
