// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/cli/text.h"

#define STEP	     2
#define VALUE_COLUMN 26

static const char *text_of(json_object *value)
{
	if (json_object_is_type(value, json_type_boolean))
		return json_object_get_boolean(value) ? "yes" : "no";
	return value ? json_object_get_string(value) : "-";
}

static json_object *member(json_object *row, const char *key)
{
	const char *second = strchr(key, '|');
	char first[32];

	if (!second)
		return json_object_object_get(row, key);
	snprintf(first, sizeof(first), "%.*s", (int)(second - key), key);
	return json_object_object_get(row, first) ?: json_object_object_get(row, second + 1);
}

static const char *cell(json_object *rows, size_t row, const struct column *column)
{
	return row ? text_of(member(json_object_array_get_idx(rows, row - 1), column->key))
		   : column->title;
}

/* libfrr's tables split cells at '|', which a name from another router may hold. */
void text_table(struct vty *vty, json_object *rows, const struct column *columns)
{
	size_t count = json_object_array_length(rows);
	int widths[16] = {};

	for (size_t row = 0; row <= count; row++)
		for (size_t i = 0; columns[i].title; i++)
			widths[i] = MAX(widths[i], (int)strlen(cell(rows, row, &columns[i])));
	for (size_t row = 0; row <= count; row++) {
		for (size_t i = 0; columns[i].title; i++) {
			if (columns[i + 1].title)
				vty_out(vty, "%-*s", widths[i] + STEP,
					cell(rows, row, &columns[i]));
			else
				vty_out(vty, "%s\n", cell(rows, row, &columns[i]));
		}
	}
}

/* "inLabel" becomes "In label:". Returns the column that it ends in. */
static int write_key(struct vty *vty, const char *key, int indent)
{
	char words[64] = { toupper(*key) };
	size_t size = 1;

	for (key++; *key && size + 2 < sizeof(words); key++) {
		if (isupper(*key))
			words[size++] = ' ';
		words[size++] = tolower(*key);
	}
	vty_out(vty, "%*s%s:", indent, "", words);
	return indent + size + 1;
}

static void write_value(struct vty *vty, json_object *value, int column, int indent)
{
	bool is_array = json_object_is_type(value, json_type_array);
	size_t count = is_array ? json_object_array_length(value) : 1;

	for (size_t i = 0; i < count; i++) {
		json_object *element = is_array ? json_object_array_get_idx(value, i) : value;

		if (json_object_is_type(element, json_type_object)) {
			vty_out(vty, "\n");
			text_details(vty, element, indent + STEP);
		} else {
			vty_out(vty, "%*s%s%s", i ? 1 : MAX(VALUE_COLUMN - column, 1), "",
				text_of(element), i + 1 == count ? "\n" : "");
		}
	}
}

void text_details(struct vty *vty, json_object *object, int indent)
{
	struct json_object_iterator at = json_object_iter_begin(object),
				    end = json_object_iter_end(object);

	for (; !json_object_iter_equal(&at, &end); json_object_iter_next(&at)) {
		json_object *value = json_object_iter_peek_value(&at);

		if (!json_object_is_type(value, json_type_array) || json_object_array_length(value))
			write_value(vty, value,
				    write_key(vty, json_object_iter_peek_name(&at), indent),
				    indent);
	}
}
