/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a command asks of the YANG model before it edits the configuration. */
#ifndef MPLSX_MODEL_H
#define MPLSX_MODEL_H

#include "lib/northbound.h"
#include "lib/printfrr.h"

/* The northbound CLI reports a value that the model refuses, but returns success. */
static inline bool model_allows(const char *xpath, const char *value)
{
	const struct nb_node *leaf = nb_node_find(xpath);

	return lyd_value_validate(NULL, leaf->snode, value, strlen(value), NULL, NULL, NULL) ==
	       LY_SUCCESS;
}

/*
 * The node at this path, or NULL; also if from is NULL.
 * lyd_find_path() goes by hashes, so a line costs the same in a configuration of any size.
 */
PRINTFRR(2, 3)
static inline const struct lyd_node *model_find(const struct lyd_node *from, const char *format,
						...)
{
	char path[XPATH_MAXLEN];
	struct lyd_node *node;
	va_list args;

	va_start(args, format);
	vsnprintfrr(path, sizeof(path), format, args);
	va_end(args);
	return from && lyd_find_path(from, path, false, &node) == LY_SUCCESS ? node : NULL;
}

#endif
