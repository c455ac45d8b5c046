/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ERROR_SPEC in words. */
#ifndef RSVP_ERRORS_H
#define RSVP_ERRORS_H

#include "rsvp-ext/wire/protocol.h"

const char *error_text(const struct error_spec *error, const struct code_points *code_points);

#endif
