/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Domain-wide labels on the wire, and the rule that derives a label from an address. */
#ifndef MPLSX_LDP_DOMAIN_CODEC_H
#define MPLSX_LDP_DOMAIN_CODEC_H

#include "lib/prefix.h"

#include "ldpd-ext/tlv.h"

/* What fits in one PDU beside a mapping's other TLVs. */
#define HOLDINGS_MAX 960
#define HOLDING_SIZE 4

/* Both 0 for none. */
struct label_range {
	mpls_label_t low, high;
};

/* A Prefix FEC, or an LM-Address FEC as a host prefix. */
struct dwl_key {
	struct prefix prefix;
	bool lm;
};

/* A router's word that a FEC is its own and has this label. It travels with the FEC's mappings. */
struct claim {
	/* 0 for no claim. */
	mpls_label_t label;
	struct in_addr router;
	/* The sender has this label, and so has every router from there to the owner. */
	bool intact;
	/* The owner processes source labels. */
	bool source_labels;
	struct label_range sender_range;
};

enum holding {
	NOT_HELD,
	HELD,
	/* Every next hop is the label's owner. */
	HELD_DIRECTLY,
};

static inline bool range_has(struct label_range range, mpls_label_t label)
{
	return range.low && range.low <= label && label <= range.high;
}

int dwl_key_compare(const struct dwl_key *a, const struct dwl_key *b);
mpls_label_t label_derive(struct label_range range, const struct prefix *prefix);

void claim_append(struct tlv_buffer *buffer, uint16_t type, const struct claim *claim);
/* A malformed TLV is no claim. */
struct claim claim_decode(struct tlvs all, uint16_t type);

/* The labels that a router switches for their owners. These two take the TLV's value. */
void holding_write(uint8_t entry[HOLDING_SIZE], mpls_label_t label, const struct prefix *fec,
		   bool directly);
enum holding holdings_find(struct tlvs holdings, mpls_label_t label, const struct prefix *fec);

/* Of the first TLV of this type that has the U bit alone. Without one, its data is NULL. */
struct tlvs local_tlv_value(struct tlvs all, uint16_t type);
void local_tlv_append(struct tlv_buffer *buffer, uint16_t type, struct tlvs value);

#define LM_ELEMENT_MAX_SIZE 20
enum {
	LM_CUT_SHORT = -1,
	LM_BAD_FAMILY = -2,
	LM_BAD_LENGTH = -3,
};

/* Both return the element's size, or one of the above. */
int lm_element_write(uint8_t *data, uint8_t type, const struct prefix *host);
int lm_element_read(const uint8_t *data, size_t size, struct prefix *host);

#endif
