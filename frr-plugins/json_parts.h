/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Shorthands for building and reading JSON. */
#ifndef MPLSX_JSON_PARTS_H
#define MPLSX_JSON_PARTS_H

#include "lib/ipaddr.h"
#include "lib/json.h"

#include "dataplane/tables.h"

static inline json_object *add_array(json_object *json, const char *key)
{
	json_object *array = json_object_new_array();

	json_object_object_add(json, key, array);
	return array;
}

static inline json_object *add_object(json_object *json, const char *key)
{
	json_object *object = json_object_new_object();

	json_object_object_add(json, key, object);
	return object;
}

static inline json_object *append_object(json_object *array)
{
	json_object *json = json_object_new_object();

	json_object_array_add(array, json);
	return json;
}

/* This and the next two leave out a key that has no value. */
static inline void add_text(json_object *json, const char *key, const char *text)
{
	if (text && *text)
		json_object_string_add(json, key, text);
}

static inline void add_address(json_object *json, const char *key, const struct ipaddr *address)
{
	if (address && !IS_IPADDR_NONE(address))
		json_object_string_addf(json, key, "%pIA", address);
}

static inline void add_ipv4(json_object *json, const char *key, in_addr_t address)
{
	if (address)
		json_object_string_addf(json, key, "%pI4", &address);
}

static inline void add_count(json_object *json, const char *key, uint64_t count)
{
	json_object_object_add(json, key, json_object_new_uint64(count));
}

static inline void add_counter(json_object *json, struct mplsx_counter counter)
{
	add_count(json, "packets", counter.packets);
	add_count(json, "bytes", counter.bytes);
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
