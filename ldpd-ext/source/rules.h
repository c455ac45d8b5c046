/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Which TLVs our own mapping for a FEC carries (draft-chen-mpls-source-label-00, 5.1.1). */
#ifndef MPLSX_LDP_RULES_H
#define MPLSX_LDP_RULES_H

#include "ldpd-ext/tlv.h"

struct source_settings {
	bool enabled;
	struct tlv_types types;
};

/* What the mappings from a FEC's next hops add up to. */
struct downstream {
	size_t mappings;
	/* There are next hops, and all have the capability. */
	bool capable;
	/* The lowest, should the next hops lead to several routers. */
	struct source_binding binding;
	/* The unknown TLVs that all next hops sent alike. */
	struct tlv_buffer unknown;
};

void downstream_start(struct downstream *sum);
/* A next hop that has sent no mapping counts as one without TLVs. */
void downstream_add(struct downstream *sum, struct tlvs mapping, struct tlv_types types);

void rules_transit(struct tlv_buffer *out, const struct source_settings *settings,
		   const struct downstream *sum);
/* own is NULL on a FEC that is not to name this router. */
void rules_egress(struct tlv_buffer *out, const struct source_settings *settings, bool processes,
		  const struct source_binding *own);

#endif
