// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/frrstr.h"
#include "lib/northbound_cli.h"

#include "frr-plugins/names.h"
#include "zebra-mplsctx/cli/edit.h"
#include "zebra-mplsctx/cli/query.h"

bool edit_in_file(const struct vty *vty)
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

bool edit_address_ok(struct vty *vty, const char *role, const char *address, const char *problem)
{
	return !problem || edit_refuse(vty, "Bad %s %s: %s", role, address, problem);
}

bool edit_stack_ok(struct vty *vty, const char *typed, char canonical[MPLSX_STACK_TEXT_SIZE])
{
	mpls_label_t labels[MPLSX_MAX_PUSH];
	uint8_t depth;
	const char *problem = mplsx_stack_parse(typed, labels, &depth);

	if (problem)
		return edit_refuse(vty, "Bad out-label %.200s: %s", typed, problem);
	mplsx_stack_format(labels, depth, canonical);
	return true;
}

static bool free_in_zebra(struct vty *vty, const char *space, mpls_label_t label)
{
	char reason[128];

	/* A file may hold very many of these, and the answer would refuse none. */
	if (space && edit_in_file(vty))
		return true;

	switch (query_label(space, label, reason, sizeof(reason))) {
	case QUERY_TAKEN:
		if (!edit_in_file(vty))
			return edit_refuse(vty, "Label %u is taken: %s", label, reason);
		vty_out(vty, "%% Label %u is taken: %s. The line is kept until it comes free\n",
			label, reason);
		break;
	case QUERY_UNANSWERED:
		if (!edit_in_file(vty))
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
	if (frrstr_endswith(LYD_NAME(action), "-branch"))
		return "branch";
	return strmatch(LYD_NAME(action), "context") ? "context-label" : LYD_NAME(action);
}

bool edit_unreserved(struct vty *vty, mpls_label_t label)
{
	return label >= MPLS_LABEL_UNRESERVED_MIN ||
	       edit_refuse(vty, "Label %u is reserved: use 16 to 1048575", label);
}

bool edit_label_ok(struct vty *vty, const char *space, mpls_label_t label, const char *keyword)
{
	const struct lyd_node *present;

	if (!edit_unreserved(vty, label))
		return false;

	present = lyd_child_no_keys(rules_entry(edit_config(vty), space, label));
	if (!present)
		return free_in_zebra(vty, space, label);
	return strmatch(keyword_of(present), keyword) ||
	       edit_refuse(vty, "Label %u is taken: it has a '%s' line; remove that first", label,
			   keyword_of(present));
}

bool edit_no_loop(struct vty *vty, const char *space, const char *target)
{
	return !space || !rules_space_reaches(edit_config(vty), target, space) ||
	       edit_refuse(vty, "Label spaces would form a loop: %s leads back to %s", target,
			   space);
}

bool edit_target_ok(struct vty *vty, const char *target, const char *present)
{
	if (edit_in_file(vty) || (present && strmatch(present, target)) ||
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

static bool has_values(const struct lyd_node *line, const struct edit_leaf *leaves)
{
	for (const struct edit_leaf *leaf = leaves; leaf && leaf->name; leaf++)
		if (leaf->value &&
		    !edit_if_value(strmatch(leaf->name, ".") ? line : tree_child(line, leaf->name),
				   leaf->value))
			return false;
	return true;
}

static enum nb_operation operation_for(const struct edit_leaf *leaf)
{
	if (!leaf->value)
		return NB_OP_DESTROY;
	return *leaf->value ? NB_OP_MODIFY : NB_OP_CREATE;
}

int edit_line(struct vty *vty, bool no, const struct edit_leaf *leaves, const char *format, ...)
{
	char xpath[XPATH_MAXLEN], child[XPATH_MAXLEN];
	va_list args;

	va_start(args, format);
	vsnprintf(xpath, sizeof(xpath), format, args);
	va_end(args);

	if (no) {
		const struct lyd_node *line = edit_find(vty, "%s", xpath);

		return edit_remove(vty, has_values(line, leaves) ? line : NULL);
	}

	if (leaves && strmatch(leaves->name, ".")) {
		nb_cli_enqueue_change(vty, ".", NB_OP_MODIFY, leaves->value);
		return nb_cli_apply_changes(vty, "%s", xpath);
	}
	nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	for (const struct edit_leaf *leaf = leaves; leaf && leaf->name; leaf++) {
		snprintf(child, sizeof(child), "./%s", leaf->name);
		nb_cli_enqueue_change(vty, child, operation_for(leaf), leaf->value);
	}
	return nb_cli_apply_changes(vty, "%s", xpath);
}

int edit_remove(struct vty *vty, const struct lyd_node *line)
{
	return edit_destroy(vty, line ? rules_prune(line) : NULL);
}
