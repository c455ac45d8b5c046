/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: each distinct run of TLVs is kept once, however many mappings carry it. */
#ifndef MPLSX_LDP_TLV_SET_H
#define MPLSX_LDP_TLV_SET_H

#include "ldpd-ext/tlv.h"

struct tlv_set;

/* Equal TLVs give the same pointer. Each get or hold needs a put. NULL is left alone. */
struct tlv_set *tlv_set_get(struct tlvs tlvs);
void tlv_set_hold(struct tlv_set *set);
void tlv_set_put(struct tlv_set *set);
/* None for NULL. */
struct tlvs tlv_set_tlvs(const struct tlv_set *set);

#endif
