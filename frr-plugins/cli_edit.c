// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/northbound_cli.h"

#include "frr-plugins/cli_edit.h"

const char *edit_number(const char *typed, long number)
{
	if (!typed)
		return NULL;
	return number ? typed + strspn(typed, "+0") : "0";
}

const struct lyd_node *edit_if_value(const struct lyd_node *leaf, const char *value)
{
	return leaf && (!value || strmatch(lyd_get_value(leaf), value)) ? leaf : NULL;
}

int edit_destroy(struct vty *vty, const struct lyd_node *node)
{
	char xpath[XPATH_MAXLEN];

	/*
	 * No error: frr-reload.py would try again with ever fewer words, and
	 * come to the command that removes a whole space, route or tunnel.
	 */
	if (!node) {
		vty_out(vty, "%% No such line; nothing was removed\n");
		return CMD_SUCCESS;
	}

	yang_dnode_get_path(node, xpath, sizeof(xpath));
	nb_cli_enqueue_change(vty, xpath, NB_OP_DESTROY, NULL);
	return nb_cli_apply_changes(vty, NULL);
}
