// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/typesafe.h"

#include "ldpd-ext/memory_group.h"
#include "ldpd-ext/tlv_set.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, TLV_SET, "LDP mapping TLVs");

/* A tree, as peers choose the keys and could make those of a hash collide. */
PREDECL_RBTREE_UNIQ(tlv_sets);

struct tlv_set {
	struct tlv_sets_item item;
	size_t users;
	struct tlvs tlvs;
	uint8_t data[];
};

static int compare(const struct tlv_set *a, const struct tlv_set *b)
{
	if (a->tlvs.size != b->tlvs.size || !a->tlvs.size)
		return numcmp(a->tlvs.size, b->tlvs.size);
	return memcmp(a->tlvs.data, b->tlvs.data, a->tlvs.size);
}

DECLARE_RBTREE_UNIQ(tlv_sets, struct tlv_set, item, compare);

static struct tlv_sets_head sets = INIT_RBTREE_UNIQ(sets);

struct tlv_set *tlv_set_get(struct tlvs tlvs)
{
	struct tlv_set *set = tlv_sets_find(&sets, &(struct tlv_set){ .tlvs = tlvs });

	if (!set) {
		set = XCALLOC(MTYPE_TLV_SET, sizeof(*set) + tlvs.size);
		if (tlvs.size)
			memcpy(set->data, tlvs.data, tlvs.size);
		set->tlvs = (struct tlvs){ set->data, tlvs.size };
		tlv_sets_add(&sets, set);
	}
	set->users++;
	return set;
}

void tlv_set_hold(struct tlv_set *set)
{
	if (set)
		set->users++;
}

void tlv_set_put(struct tlv_set *set)
{
	if (!set || --set->users)
		return;
	tlv_sets_del(&sets, set);
	XFREE(MTYPE_TLV_SET, set);
}

struct tlvs tlv_set_tlvs(const struct tlv_set *set)
{
	return set ? set->tlvs : (struct tlvs){};
}
