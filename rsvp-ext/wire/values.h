/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The nested formats inside objects: IntServ's, and the attribute TLVs. */
#ifndef RSVP_VALUES_H
#define RSVP_VALUES_H

#include "rsvp-ext/wire/protocol.h"

/* The token bucket in the body of a SENDER_TSPEC or a FLOWSPEC; zero if it has none. */
struct token_bucket token_bucket_of(struct span body);
/* Where in an ADSPEC's body a general parameter's one word is; 0 if nowhere. */
size_t adspec_find(struct span body, uint8_t parameter);
#define ADSPEC_HOP_COUNT	4
#define ADSPEC_BANDWIDTH	6
#define ADSPEC_LATENCY		8
#define ADSPEC_MTU		10
#define INTSERV_GENERAL		1
#define INTSERV_CONTROLLED_LOAD 5
#define INTSERV_TOKEN_BUCKET	127

/* The first 32 flags in the body of an LSP_ATTRIBUTES. */
uint32_t attribute_flags(struct span body);
/* Why we cannot honour this LSP_REQUIRED_ATTRIBUTES; code 0 if we can. */
struct error_spec required_attributes_problem(struct span body, uint32_t known_flags);

#endif
