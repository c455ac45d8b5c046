// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/edit.h"
#include "zebra-mplsctx/cli/query.h"

/* There, a later line may still define a space or give up a label. */
static bool in_file(const struct vty *vty)
{
	return vty->pending_allowed;
}

const struct lyd_node *edit_config(struct vty *vty)
{
	return rules_config(vty->candidate_config->dnode);
}

bool edit_refuse(struct vty *vty, const char *format, ...)
{
	va_list args;
	char text[512];

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	vty_out(vty, "%% %s\n", text);
	return false;
}

bool edit_name_ok(struct vty *vty, const char *space)
{
	const char *problem = mplsx_space_name_problem(space);

	return !problem || edit_refuse(vty, "Bad name %.80s: %s", space, problem);
}

bool edit_device_ok(struct vty *vty, const char *name)
{
	const char *problem = name ? mplsx_device_name_problem(name) : NULL;

	return !problem || edit_refuse(vty, "Bad name %.80s: %s", name, problem);
}

static bool free_in_zebra(struct vty *vty, const char *space, mpls_label_t label)
{
	char reason[128];

	/* A file may hold very many of these, and the answer would refuse none. */
	if (space && in_file(vty))
		return true;

	switch (query_label(space, label, reason, sizeof(reason))) {
	case QUERY_TAKEN:
		if (!in_file(vty))
			return edit_refuse(vty, "Label %u is taken: %s", label, reason);
		vty_out(vty, "%% Label %u is taken: %s. The line is kept until it comes free\n",
			label, reason);
		break;
	case QUERY_UNANSWERED:
		if (!in_file(vty))
			vty_out(vty, "%% zebra does not say whether label %u is free. %s\n", label,
				"Does it run with -M mplsctx?");
		break;
	case QUERY_FREE:
	case QUERY_AWAY:
		break;
	}
	return true;
}

static const char *keyword_of(const struct lyd_node *action)
{
	if (strmatch(LYD_NAME(action), "next-hop"))
		return "via";
	return strmatch(LYD_NAME(action), "context") ? "context-label" : LYD_NAME(action);
}

bool edit_label_ok(struct vty *vty, const char *space, mpls_label_t label, const char *action)
{
	const struct lyd_node *present;

	if (label < MPLS_LABEL_UNRESERVED_MIN)
		return edit_refuse(vty, "Label %u is reserved: use 16 to 1048575", label);

	present = lyd_child_no_keys(rules_entry(edit_config(vty), space, label));
	if (!present)
		return free_in_zebra(vty, space, label);
	return strmatch(LYD_NAME(present), action) ||
	       edit_refuse(vty, "Label %u is taken: it has a '%s' line; remove that first", label,
			   keyword_of(present));
}

bool edit_target_ok(struct vty *vty, const char *target, const char *present)
{
	if (in_file(vty) || (present && strmatch(present, target)) ||
	    rules_space(edit_config(vty), target))
		return true;
	return edit_refuse(vty, "Label space %s is unknown: give it a root or a label first",
			   target);
}

struct ipaddr edit_address(const char *typed, char canonical[IPADDR_STRING_SIZE])
{
	struct ipaddr address;

	str2ipaddr(typed, &address);
	ipaddr2str(&address, canonical, IPADDR_STRING_SIZE);
	return address;
}

int edit_remove(struct vty *vty, const struct lyd_node *line)
{
	char xpath[XPATH_MAXLEN];

	/*
	 * No error: frr-reload.py would try again with ever fewer words, and
	 * come to the command that removes the whole space.
	 */
	if (!line) {
		vty_out(vty, "%% No such line; nothing was removed\n");
		return CMD_SUCCESS;
	}

	yang_dnode_get_path(rules_prune(line), xpath, sizeof(xpath));
	nb_cli_enqueue_change(vty, xpath, NB_OP_DESTROY, NULL);
	return nb_cli_apply_changes(vty, NULL);
}

const struct lyd_node *edit_if_value(const struct lyd_node *leaf, const char *value)
{
	return leaf && (!value || strmatch(lyd_get_value(leaf), value)) ? leaf : NULL;
}
