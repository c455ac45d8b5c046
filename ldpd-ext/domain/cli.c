// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/frrstr.h"
#include "lib/mpls.h"
#include "lib/northbound_cli.h"
#include "lib/printfrr.h"

#include "frr-plugins/address.h"
#include "frr-plugins/names.h"
#include "ldpd-ext/domain/cli.h"
#include "ldpd-ext/edit.h"
#include "ldpd-ext/xpaths.h"

#include "ldpd-ext/domain/cli_clippy.c"

#define DOMAIN_STR "Labels that mean the same on every router\n"
#define LABEL_STRS "Its label, from the range\nDerive the label from the address\n"

/* clang-format off */
DEFPY_YANG(domain_range, domain_range_cmd,
	   "[no] domain-wide-label range ![(16-1048575)$low (16-1048575)$high]",
	   NO_STR
	   DOMAIN_STR
	   "Reserve labels for them; the whole domain must agree on the range\n"
	   "Lowest label\n"
	   "Highest label\n")
/* clang-format on */
{
	const char *first = EDIT_NUMBER(low), *last = EDIT_NUMBER(high);

	if (no && !edit_if_value(edit_find(vty, DOMAIN_XPATH "/range/high"), last))
		return edit_destroy(vty, NULL);
	if (no)
		return remove_line(vty, DOMAIN_XPATH "/range", "/low", first);
	if (low > high)
		return refuse(vty, "the lowest label comes first");
	nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	nb_cli_enqueue_change(vty, "./low", NB_OP_MODIFY, first);
	nb_cli_enqueue_change(vty, "./high", NB_OP_MODIFY, last);
	return nb_cli_apply_changes(vty, DOMAIN_XPATH "/range");
}

/* The prefix that has this label, or NULL. */
static const char *label_owner(struct vty *vty, const char *label)
{
	/* Labels are no keys. Searching only for one typed before keeps a long file linear. */
	static uint8_t typed[MPLS_LABEL_MAX / NBBY + 1];
	mpls_label_t value = strtoul(label, NULL, 10);
	const struct lyd_node *ours;

	if (isclr(typed, value)) {
		setbit(typed, value);
		return NULL;
	}
	ours = edit_find(vty, DOMAIN_XPATH);
	for (const struct lyd_node *own = lyd_child(ours); own; own = own->next)
		for (const struct lyd_node *leaf = lyd_child(own); leaf; leaf = leaf->next)
			if (strmatch(LYD_NAME(leaf), "label") && strmatch(value_of(leaf), label))
				return yang_dnode_get_string(own, "prefix");
	return NULL;
}

static int edit_own(struct vty *vty, bool no, const char *type, const struct prefix *fec,
		    const char *label, bool derived)
{
	const char *present, *other;
	char node[XPATH_MAXLEN];

	snprintfrr(node, sizeof(node), DOMAIN_XPATH "/own[type='%s'][prefix='%pFX']", type, fec);
	present = configured(vty, "%s/label", node);
	if (no && derived && present)
		return edit_destroy(vty, NULL);
	if (no)
		return remove_line(vty, node, "/label", label);

	other = label && !strmatch(present ?: "", label) ? label_owner(vty, label) : NULL;
	if (other)
		return refuse(vty, "label %s is that of %s", label, other);
	nb_cli_enqueue_change(vty, ".", NB_OP_CREATE, NULL);
	nb_cli_enqueue_change(vty, "./label", label ? NB_OP_MODIFY : NB_OP_DESTROY, label);
	return nb_cli_apply_changes(vty, "%s", node);
}

/* clang-format off */
DEFPY_YANG(domain_prefix, domain_prefix_cmd,
	   "[no] domain-wide-label <A.B.C.D/M|X:X::X:X/M>$prefix ![<(16-1048575)$label|auto$derived>]",
	   NO_STR
	   DOMAIN_STR
	   "An IPv4 prefix whose egress this router is\n"
	   "An IPv6 prefix whose egress this router is\n"
	   LABEL_STRS)
/* clang-format on */
{
	struct prefix fec = *prefix;

	apply_mask(&fec);
	return edit_own(vty, no, "prefix", &fec, EDIT_NUMBER(label), derived);
}

/* clang-format off */
DEFPY_YANG(domain_lm_address, domain_lm_address_cmd,
	   "[no] domain-wide-label lm-address <A.B.C.D|X:X::X:X>$address ![<(16-1048575)$label|auto$derived>]",
	   NO_STR
	   DOMAIN_STR
	   "An interface address, which other routers reach by longest match\n"
	   "IPv4 address\n"
	   "IPv6 address\n"
	   LABEL_STRS)
/* clang-format on */
{
	struct ipaddr parsed;
	struct prefix fec;

	if (str2ipaddr(address_str, &parsed) != 0 || mplsx_next_hop_problem(&parsed, false))
		return refuse(vty, "an LM-Address is a unicast address, and not a link-local one");
	fec = address_as_prefix(&parsed);
	return edit_own(vty, no, "lm-address", &fec, EDIT_NUMBER(label), derived);
}

/* clang-format off */
DEFPY_YANG(domain_no_php, domain_no_php_cmd,
	   "[no] domain-wide-label no-php",
	   NO_STR
	   DOMAIN_STR
	   "Do not pop a neighbor's own label before sending to it\n")
/* clang-format on */
{
	if (no)
		return remove_line(vty, DOMAIN_XPATH "/php", "", "false");
	nb_cli_enqueue_change(vty, DOMAIN_XPATH "/php", NB_OP_MODIFY, "false");
	return nb_cli_apply_changes(vty, NULL);
}

/* clang-format off */
DEFPY_YANG(domain_code_point, domain_code_point_cmd,
	   "[no] domain-wide-label code-point <capability|claim-tlv|holdings-tlv|fec-element|conflict-status>$name ![(1-1073741823)$value]",
	   NO_STR
	   DOMAIN_STR
	   "A number that the whole domain must agree on\n"
	   "Type of the LM-Address capability\n"
	   "Type of the TLV that names a label's owner\n"
	   "Type of the TLV that lists the labels that a router holds\n"
	   "Type of the LM-Address FEC element\n"
	   "Status code of a conflict\n"
	   "Value, without flag bits\n")
/* clang-format on */
{
	const char *wanted = EDIT_NUMBER(value);
	bool in_mappings = frrstr_endswith(name, "-tlv");
	char leaf[XPATH_MAXLEN];

	snprintf(leaf, sizeof(leaf), DOMAIN_XPATH "/code-points/%s", name);
	if (no)
		return remove_line(vty, leaf, "", wanted);
	if (!model_allows(leaf, wanted))
		return refuse(vty, "%s is out of range there, or has another meaning", wanted);
	if (in_mappings && tlv_type_is_taken(vty, leaf, wanted))
		return refuse(vty, TLV_TYPE_TAKEN);
	nb_cli_enqueue_change(vty, leaf, NB_OP_MODIFY, wanted);
	return nb_cli_apply_changes(vty, NULL);
}

void domain_cli_write_range(struct vty *vty, const struct lyd_node *range, bool defaults)
{
	vty_out(vty, " domain-wide-label range %u %u\n", yang_dnode_get_uint32(range, "low"),
		yang_dnode_get_uint32(range, "high"));
}

void domain_cli_write_php(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " %sdomain-wide-label no-php\n", yang_dnode_get_bool(leaf, NULL) ? "no " : "");
}

void domain_cli_write_own(struct vty *vty, const struct lyd_node *own, bool defaults)
{
	const char *label =
		yang_dnode_exists(own, "label") ? yang_dnode_get_string(own, "label") : "auto";
	struct prefix fec;

	yang_dnode_get_prefix(&fec, own, "prefix");
	if (strmatch(yang_dnode_get_string(own, "type"), "prefix"))
		vty_out(vty, " domain-wide-label %pFX %s\n", &fec, label);
	else
		vty_out(vty, " domain-wide-label lm-address %pFXh %s\n", &fec, label);
}

void domain_cli_write_code_point(struct vty *vty, const struct lyd_node *leaf, bool defaults)
{
	vty_out(vty, " domain-wide-label code-point %s %s\n", LYD_NAME(leaf), lyd_get_value(leaf));
}

void domain_cli_start(void)
{
	install_element(LDP_NODE, &domain_range_cmd);
	install_element(LDP_NODE, &domain_prefix_cmd);
	install_element(LDP_NODE, &domain_lm_address_cmd);
	install_element(LDP_NODE, &domain_no_php_cmd);
	install_element(LDP_NODE, &domain_code_point_cmd);
}
