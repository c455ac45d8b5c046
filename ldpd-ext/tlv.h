/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The optional TLVs of a Label Mapping (RFC 5036 section 3.3), and our two among them. */
#ifndef MPLSX_LDP_TLV_H
#define MPLSX_LDP_TLV_H

#include "lib/ipaddr.h"
#include "lib/mpls.h"

#define TLV_U_BIT	0x8000
#define TLV_F_BIT	0x4000
#define TLV_TYPE_MASK	0x3fff
#define TLV_HEADER_SIZE 4
/* No PDU is longer. */
#define TLVS_MAX_SIZE 4096

/* Whole TLVs, one after another. */
struct tlvs {
	const uint8_t *data;
	size_t size;
};

struct tlv_buffer {
	size_t size;
	uint8_t data[TLVS_MAX_SIZE];
};

/* Without the U and F bits. */
struct tlv_types {
	uint16_t capability;
	uint16_t binding;
};

struct source_binding {
	/* 0 for no binding. */
	mpls_label_t label;
	struct ipaddr router;
};

/* What a mapping says of source labels. A malformed TLV says nothing. */
struct source_tlvs {
	bool capable;
	struct source_binding binding;
	bool malformed;
};

/* Whether a TLV, by its type with both bits, travels on with its mapping. */
bool tlv_is_transitive(uint16_t type);

/* Move the first TLV of rest to one. False at the end, and at a TLV that is cut short. */
bool tlvs_take(struct tlvs *rest, struct tlvs *one);
bool tlvs_contain(struct tlvs all, struct tlvs one);
bool tlv_is_ours(struct tlvs one, struct tlv_types types);
/* Whether it is one that we pass on without knowing it. */
bool tlv_is_passed_on(struct tlvs one, struct tlv_types types);
struct source_tlvs tlvs_decode(struct tlvs all, struct tlv_types types);

/* A TLV for which there is no room is left out. */
void tlv_append(struct tlv_buffer *buffer, struct tlvs one);
void tlv_append_capability(struct tlv_buffer *buffer, struct tlv_types types);
void tlv_append_binding(struct tlv_buffer *buffer, struct tlv_types types,
			const struct source_binding *binding);

int source_binding_compare(const struct source_binding *a, const struct source_binding *b);

static inline struct tlvs tlvs_of(const struct tlv_buffer *buffer)
{
	return (struct tlvs){ buffer->data, buffer->size };
}

#endif
