// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/command.h"
#include "lib/json.h"

#include "frr-plugins/json_parts.h"
#include "ldpd-ext/query.h"
#include "ldpd-ext/source/show.h"

#include "ldpd-ext/source/show_clippy.c"

struct page {
	struct vty *vty;
	enum message_kind last;
	json_object *json, *bindings, *fecs;
};

static const char *role(const struct source_fec *fec)
{
	return fec->egress ? "egress" : "transit";
}

static const char *yes_no(bool value)
{
	return value ? "yes" : "no";
}

static void print_summary(struct vty *vty, const struct source_summary *summary)
{
	vty_out(vty, "Source label capability: %s\n",
		summary->settings.enabled ? "enabled" : "disabled");
	vty_out(vty, "TLV types: capability %u, binding %u\n", summary->settings.types.capability,
		summary->settings.types.binding);
	vty_out(vty, "This router processes source labels: %s%s\n", yes_no(summary->processes),
		summary->zebra_answers ? "" : " (zebra's mplsctx module does not answer)");
	if (summary->own.label)
		vty_out(vty, "Own source label: %u, as %pIA\n", summary->own.label,
			&summary->own.router);
	vty_out(vty, "Mappings with a malformed TLV: %" PRIu64 "\n", summary->malformed);
}

static void print(const struct ext_message *message, void *argument)
{
	struct page *page = argument;
	struct vty *vty = page->vty;
	bool first = message->kind != page->last;

	page->last = message->kind;
	if (message->kind == MESSAGE_SOURCE_SUMMARY) {
		print_summary(vty, &message->summary);
	} else if (message->kind == MESSAGE_SOURCE_BINDING) {
		if (first)
			vty_out(vty, "\nSource label  Router\n");
		vty_out(vty, "%-12u  %pIA\n", message->binding.label, &message->binding.router);
	} else if (message->kind == MESSAGE_SOURCE_FEC) {
		if (first)
			vty_out(vty, "\n%-30s  %-7s  Capable\n", "FEC", "Role");
		vty_out(vty, "%-30pFX  %-7s  %s", &message->fec.prefix, role(&message->fec),
			yes_no(message->fec.capable));
		if (!IS_IPADDR_NONE(&message->fec.obstacle))
			vty_out(vty, ", not through %pIA", &message->fec.obstacle);
		vty_out(vty, "\n");
	}
}

static void add_binding(json_object *json, const struct source_binding *binding)
{
	json_object_int_add(json, "sourceLabel", binding->label);
	json_object_string_addf(json, "router", "%pIA", &binding->router);
}

static void add_summary(json_object *json, const struct source_summary *summary)
{
	json_object_boolean_add(json, "enabled", summary->settings.enabled);
	json_object_int_add(json, "capabilityTlvType", summary->settings.types.capability);
	json_object_int_add(json, "bindingTlvType", summary->settings.types.binding);
	json_object_boolean_add(json, "zebraAnswers", summary->zebra_answers);
	json_object_boolean_add(json, "process", summary->processes);
	if (summary->own.label)
		add_binding(json, &summary->own);
	json_object_int_add(json, "malformedMappings", (int64_t)summary->malformed);
}

static void add_fec(json_object *json, const struct source_fec *fec)
{
	json_object_string_addf(json, "prefix", "%pFX", &fec->prefix);
	json_object_string_add(json, "role", role(fec));
	json_object_boolean_add(json, "capable", fec->capable);
	if (!IS_IPADDR_NONE(&fec->obstacle))
		json_object_string_addf(json, "incapableNextHop", "%pIA", &fec->obstacle);
}

static void add(const struct ext_message *message, void *argument)
{
	struct page *page = argument;

	if (message->kind == MESSAGE_SOURCE_SUMMARY)
		add_summary(page->json, &message->summary);
	else if (message->kind == MESSAGE_SOURCE_BINDING)
		add_binding(append_object(page->bindings), &message->binding);
	else if (message->kind == MESSAGE_SOURCE_FEC)
		add_fec(append_object(page->fecs), &message->fec);
}

/* clang-format off */
DEFPY(show_ldp_source_label, show_ldp_source_label_cmd,
      "show mpls ldp source-label [json]$json",
      SHOW_STR
      "MPLS information\n"
      "Label Distribution Protocol\n"
      "Source label capability and bindings\n"
      JSON_STR)
/* clang-format on */
{
	struct page page = { .vty = vty };
	bool answered;

	if (json) {
		page.json = json_object_new_object();
		page.bindings = json_object_new_array();
		page.fecs = json_object_new_array();
	}
	answered = query_lde(&(struct ext_message){ .kind = MESSAGE_SOURCE_QUERY },
			     json ? add : print, &page);
	if (json) {
		json_object_object_add(page.json, "bindings", page.bindings);
		json_object_object_add(page.json, "fecs", page.fecs);
	}

	if (!answered) {
		json_object_put(page.json);
		return show_no_answer(vty);
	}
	return json ? vty_json(vty, page.json) : CMD_SUCCESS;
}

void ext_show_start(void)
{
	install_element(VIEW_NODE, &show_ldp_source_label_cmd);
}
