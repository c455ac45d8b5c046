// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd-ext/source/rules.h"

void downstream_start(struct downstream *sum)
{
	sum->mappings = 0;
	sum->capable = false;
	sum->binding = (struct source_binding){};
	sum->unknown.size = 0;
}

void downstream_add(struct downstream *sum, struct tlvs mapping, struct tlv_types types)
{
	struct source_tlvs said = tlvs_decode(mapping, types);
	bool first = sum->mappings++ == 0;
	struct tlvs candidates = first ? mapping : tlvs_of(&sum->unknown);
	struct tlvs one;

	sum->capable = said.capable && (first || sum->capable);

	if (said.binding.label &&
	    (!sum->binding.label || source_binding_compare(&said.binding, &sum->binding) < 0))
		sum->binding = said.binding;

	/* An unknown TLV may be a capability too, which must hold on every path. */
	sum->unknown.size = 0;
	while (tlvs_take(&candidates, &one))
		if (first ? tlv_is_passed_on(one, types) : tlvs_contain(mapping, one))
			tlv_append(&sum->unknown, one);
}

/* Ours come first, as the last TLVs give way in a small PDU. */
static void start_with_ours(struct tlv_buffer *out, const struct source_settings *settings,
			    bool capable, const struct source_binding *binding)
{
	out->size = 0;
	if (!settings->enabled)
		return;
	if (capable)
		tlv_append_capability(out, settings->types);
	if (binding && binding->label)
		tlv_append_binding(out, settings->types, binding);
}

void rules_transit(struct tlv_buffer *out, const struct source_settings *settings,
		   const struct downstream *sum)
{
	struct tlvs unknown = tlvs_of(&sum->unknown);
	struct tlvs one;

	start_with_ours(out, settings, sum->capable, &sum->binding);
	while (tlvs_take(&unknown, &one))
		tlv_append(out, one);
}

void rules_egress(struct tlv_buffer *out, const struct source_settings *settings, bool processes,
		  const struct source_binding *own)
{
	start_with_ours(out, settings, processes, own);
}
