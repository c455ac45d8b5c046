/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Lists of objects in JSON. */
#ifndef MPLSX_LDP_JSON_ROWS_H
#define MPLSX_LDP_JSON_ROWS_H

#include "lib/json.h"

static inline json_object *json_new_list(json_object *parent, const char *key)
{
	json_object *list = json_object_new_array();

	json_object_object_add(parent, key, list);
	return list;
}

static inline json_object *json_new_row(json_object *list)
{
	json_object *row = json_object_new_object();

	json_object_array_add(list, row);
	return row;
}

/* These read what is absent as empty. */
static inline json_object *json_part(json_object *object, const char *key)
{
	return json_object_object_get(object, key);
}

static inline const char *json_text(json_object *object, const char *key)
{
	return json_object_get_string(json_part(object, key)) ?: "";
}

static inline bool json_flag(json_object *object, const char *key)
{
	return json_object_get_boolean(json_part(object, key));
}

/* NULL past the end. */
static inline json_object *json_row(json_object *object, const char *key, size_t index)
{
	json_object *list = json_part(object, key);

	return list ? json_object_array_get_idx(list, index) : NULL;
}

#endif
