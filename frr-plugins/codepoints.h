/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The numbers that we chose ourselves, each defined here alone. */
#ifndef MPLSX_CODEPOINTS_H
#define MPLSX_CODEPOINTS_H

/* The opaque ZAPI message that carries mplsx.proto: "MPLX". */
#define MPLSX_OPAQUE_TYPE 0x4d504c58

/* In a ZAPI route's flags: the egress of each of its labels processes source labels. */
#define MPLSX_ROUTE_FLAG_SOURCE_LABEL 0x40000000

/* The defaults of draft-chen-mpls-source-label-00's open values. */
#define MPLSX_SOURCE_LABEL_INDICATOR 12
#define MPLSX_LDP_TLV_SLC	     0x07f0
#define MPLSX_LDP_TLV_SOURCE_BINDING 0x07f1
/* That of the BGP attribute is in frr-mplsx-bgp.yang. */

/* The defaults for draft-tian-mpls-lsp-source-route-01. frr-mplsx-ldp.yang has them too. */
#define MPLSX_LDP_FEC_LM_ADDRESS	4
#define MPLSX_LDP_CAPABILITY_LM_ADDRESS 0x07f2
#define MPLSX_LDP_TLV_CLAIM		0x07f3
#define MPLSX_LDP_TLV_HOLDINGS		0x07f4
#define MPLSX_LDP_STATUS_CONFLICT	0x3f000001

#endif
