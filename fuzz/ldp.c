// SPDX-License-Identifier: GPL-2.0-or-later
/* The TLVs of a Label Mapping, and the LM-Address FEC element. */
#include <zebra.h>

#include "frr-plugins/codepoints.h"
#include "fuzz/fuzz.h"
#include "ldpd-ext/domain/codec.h"
#include "ldpd-ext/source/rules.h"

static const struct source_settings settings = {
	true, { MPLSX_LDP_TLV_SLC, MPLSX_LDP_TLV_SOURCE_BINDING }
};

/* What a transit router sends on says what its next hop said, and nothing malformed. */
static void pass_on(struct tlvs mapping)
{
	static struct downstream sum;
	static struct tlv_buffer out;
	struct source_tlvs came = tlvs_decode(mapping, settings.types), went;
	struct tlvs rest, one;

	downstream_start(&sum);
	downstream_add(&sum, mapping, settings.types);
	rules_transit(&out, &settings, &sum);
	went = tlvs_decode(tlvs_of(&out), settings.types);
	REQUIRE(!went.malformed && went.capable == came.capable);
	REQUIRE(source_binding_compare(&went.binding, &came.binding) == 0);

	downstream_add(&sum, (struct tlvs){ mapping.data, mapping.size / 2 }, settings.types);
	for (rest = tlvs_of(&sum.unknown); tlvs_take(&rest, &one);)
		REQUIRE(tlv_is_passed_on(one, settings.types) && tlvs_contain(mapping, one));
	REQUIRE(rest.size == 0);
}

static void read_domain_wide(struct tlvs mapping)
{
	static struct tlv_buffer out;
	struct claim claim = claim_decode(mapping, MPLSX_LDP_TLV_CLAIM), again;
	struct prefix owner = { AF_INET, IPV4_MAX_BITLEN, .u.prefix4 = claim.router };

	holdings_find(local_tlv_value(mapping, MPLSX_LDP_TLV_HOLDINGS), claim.label, &owner);
	if (!claim.label)
		return;
	REQUIRE(IS_MPLS_UNRESERVED_LABEL(claim.label));
	out.size = 0;
	claim_append(&out, MPLSX_LDP_TLV_CLAIM, &claim);
	again = claim_decode(tlvs_of(&out), MPLSX_LDP_TLV_CLAIM);
	REQUIRE(again.label == claim.label && again.intact == claim.intact);
}

static void read_fec_element(const uint8_t *data, size_t size)
{
	uint8_t out[LM_ELEMENT_MAX_SIZE];
	struct prefix host;
	int used = lm_element_read(data, size, &host);

	if (used >= 0)
		REQUIRE(lm_element_write(out, data[0], &host) == used && !memcmp(out, data, used));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	pass_on((struct tlvs){ data, size });
	read_domain_wide((struct tlvs){ data, size });
	read_fec_element(data, size);
	return 0;
}
