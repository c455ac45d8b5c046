/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A stack of out-labels as the CLI and YANG write it: "100/200", or "implicit-null". */
#ifndef MPLSX_STACK_H
#define MPLSX_STACK_H

#include "lib/mpls.h"

#include "dataplane/tables.h"

#define MPLSX_STACK_TEXT_SIZE (MPLSX_MAX_PUSH * sizeof("1048575"))

/* Returns NULL, or what is wrong with the text. */
const char *mplsx_stack_parse(const char *text, mpls_label_t labels[MPLSX_MAX_PUSH],
			      uint8_t *depth);
void mplsx_stack_format(const mpls_label_t *labels, uint8_t depth,
			char text[MPLSX_STACK_TEXT_SIZE]);

#endif
