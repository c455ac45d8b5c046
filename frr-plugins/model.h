/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a command asks of the YANG model before it edits the configuration. */
#ifndef MPLSX_MODEL_H
#define MPLSX_MODEL_H

#include "lib/northbound.h"

/* The northbound CLI reports a value that the model refuses, but returns success. */
static inline bool model_allows(const char *xpath, const char *value)
{
	const struct nb_node *leaf = nb_node_find(xpath);

	return lyd_value_validate(NULL, leaf->snode, value, strlen(value), NULL, NULL, NULL) ==
	       LY_SUCCESS;
}

#endif
