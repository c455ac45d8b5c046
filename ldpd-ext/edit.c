// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/northbound_cli.h"
#include "lib/printfrr.h"

#include "ldpd-ext/edit.h"
#include "ldpd-ext/xpaths.h"

int refuse(struct vty *vty, const char *format, ...)
{
	char text[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintfrr(text, sizeof(text), format, arguments);
	va_end(arguments);
	text[0] = (char)toupper(text[0]);
	vty_out(vty, "%% %s\n", text);
	return CMD_WARNING_CONFIG_FAILED;
}

bool tlv_type_is_taken(struct vty *vty, const char *leaf, const char *value)
{
	/* In the order in which they are saved. */
	static const char *const leaves[] = {
		SOURCE_LABEL_XPATH "/capability-tlv-type",
		SOURCE_LABEL_XPATH "/binding-tlv-type",
		DOMAIN_XPATH "/code-points/claim-tlv",
		DOMAIN_XPATH "/code-points/holdings-tlv",
	};
	bool saved_later = false;

	for (size_t i = 0; i < array_size(leaves); i++) {
		const char *its_default = yang_snode_get_default(nb_node_find(leaves[i])->snode);

		if (strmatch(leaves[i], leaf))
			saved_later = true;
		else if (strmatch(configured(vty, "%s", leaves[i]) ?: its_default, value) ||
			 (saved_later && strmatch(its_default, value)))
			return true;
	}
	return false;
}

int remove_line(struct vty *vty, const char *node, const char *leaf, const char *value)
{
	bool matches = !value || edit_if_value(edit_find(vty, "%s%s", node, leaf), value);

	return edit_destroy(vty, matches ? edit_find(vty, "%s", node) : NULL);
}
