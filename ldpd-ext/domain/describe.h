/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: the answer to "show mpls ldp domain-wide-label". */
#ifndef MPLSX_LDP_DOMAIN_DESCRIBE_H
#define MPLSX_LDP_DOMAIN_DESCRIBE_H

#include "lib/json.h"
#include "lib/mpls.h"

/* Label 0 selects all. */
void domain_describe(json_object *json, mpls_label_t label);

#endif
