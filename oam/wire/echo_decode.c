// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "oam/wire/echo.h"

#define FEC_PUSH 1
#define FEC_POP	 2

struct tlv {
	uint16_t type;
	struct reader value, whole;
};

/* False at the end; rest has overrun if a length was wrong. The last may lack its padding. */
static bool next_tlv(struct reader *rest, struct tlv *tlv)
{
	if (!rest->size)
		return false;
	tlv->whole = *rest;
	tlv->type = read_number_of(rest, 2);
	tlv->value = read_part(rest, read_number_of(rest, 2));
	tlv->whole.size -= rest->size;
	read_part(rest, MIN(-tlv->value.size % 4, rest->size));
	return !rest->overrun;
}

static enum echo_code sound_if(bool condition)
{
	return condition ? 0 : ECHO_MALFORMED;
}

static enum echo_code decode_prefix(struct echo_fec *fec, struct reader in, int family)
{
	struct ipaddr address = read_ip(&in, family);

	fec->prefix.family = family;
	fec->prefix.prefixlen = read_number_of(&in, 1);
	memcpy(&fec->prefix.u.prefix, &address.ip, family_size(family));
	if (!read_exactly(&in) || fec->prefix.prefixlen > family_size(family) * 8)
		return ECHO_MALFORMED;
	apply_mask(&fec->prefix);
	return 0;
}

static enum echo_code decode_fec(struct echo_fec *fec, uint16_t type, struct reader in)
{
	fec->kind = type;
	switch (type) {
	case FEC_LDP:
	case FEC_BGP:
	case FEC_GENERIC:
		return decode_prefix(fec, in, AF_INET);
	case FEC_LDP + 1:
	case FEC_BGP + 1:
	case FEC_GENERIC + 1:
		fec->kind = type - 1;
		return decode_prefix(fec, in, AF_INET6);
	case FEC_RSVP:
		fec->rsvp.endpoint = read_ip(&in, AF_INET);
		fec->rsvp.tunnel_id = read_number_of(&in, 4);
		fec->rsvp.extended_id = read_ip(&in, AF_INET);
		fec->rsvp.sender = read_ip(&in, AF_INET);
		fec->rsvp.lsp_id = read_number_of(&in, 4);
		return sound_if(read_exactly(&in));
	case FEC_NIL:
		fec->label = read_number_of(&in, 4) >> MPLS_LS_LABEL_SHIFT;
		return sound_if(read_exactly(&in));
	default:
		return ECHO_NOT_UNDERSTOOD;
	}
}

static enum echo_code decode_fec_stack(struct echo *echo, struct reader in)
{
	struct tlv tlv;

	if (echo->fec_count)
		return ECHO_MALFORMED;
	while (next_tlv(&in, &tlv)) {
		enum echo_code problem;

		if (tlv.type >= ECHO_TLV_FIRST_OPTIONAL)
			continue;
		if (echo->fec_count == ECHO_MAX_FECS)
			return ECHO_NOT_UNDERSTOOD;
		problem = decode_fec(&echo->fecs[echo->fec_count], tlv.type, tlv.value);
		if (problem)
			return problem;
		echo->fec_count++;
	}
	return sound_if(!in.overrun);
}

static void decode_link(struct echo_link *link, struct reader *in, uint8_t type)
{
	int family = type < ECHO_IP6_NUMBERED ? AF_INET : AF_INET6;

	link->router = read_ip(in, family);
	if (type == ECHO_IP4_NUMBERED || type == ECHO_IP6_NUMBERED)
		link->interface = read_ip(in, family);
	else
		link->index = read_number_of(in, 4);
	in->overrun |= type < ECHO_IP4_NUMBERED || type > ECHO_IP6_UNNUMBERED;
}

static bool decode_labels(struct echo_downstream *downstream, struct reader in)
{
	for (downstream->depth = 0; in.size && downstream->depth < ECHO_MAX_LABELS;) {
		uint32_t word = read_number_of(&in, 4);

		downstream->labels[downstream->depth++] =
			(struct echo_label){ word >> MPLS_LS_LABEL_SHIFT, word & 0xff };
	}
	return read_exactly(&in);
}

/* Section 3.4.1.3. */
static bool decode_fec_change(struct echo_fec_change *change, struct reader in)
{
	static const uint8_t address_sizes[] = { 0, sizeof(struct in_addr),
						 sizeof(struct in6_addr) };
	uint8_t operation = read_number_of(&in, 1), address_type = read_number_of(&in, 1);
	size_t fec_size = read_number_of(&in, 2) >> 8;
	struct echo_fec fec = {};
	enum echo_code problem;
	struct tlv tlv;

	if (in.overrun || address_type >= array_size(address_sizes))
		return false;
	if (operation == FEC_POP) {
		change->pop_count++;
		return !change->push_count;
	}
	read_part(&in, address_sizes[address_type]);
	in = read_part(&in, fec_size);
	if (operation != FEC_PUSH || change->push_count == ECHO_MAX_PUSHED_FECS ||
	    !next_tlv(&in, &tlv))
		return false;
	problem = decode_fec(&fec, tlv.type, tlv.value);
	change->pushed[change->push_count++] = problem ? (struct echo_fec){ .kind = FEC_NIL } : fec;
	return problem != ECHO_MALFORMED;
}

static enum echo_code decode_downstream(struct echo *echo, struct reader in, bool old)
{
	struct echo_downstream downstream = { .mtu = read_number_of(&in, 2) };
	uint8_t type = read_number_of(&in, 1);
	struct reader sized;
	struct tlv tlv;
	bool sound = true, is_change_sound = true;

	downstream.flags = read_number_of(&in, 1);
	decode_link(&downstream.link, &in, type);
	downstream.code = read_number_of(&in, 2) >> 8;
	/* The sub-TLVs, or in the old form the multipath information. */
	sized = read_part(&in, read_number_of(&in, 2));
	if (old) {
		downstream.code = 0;
		sound = decode_labels(&downstream, in);
	}
	while (!old && next_tlv(&sized, &tlv))
		if (tlv.type == ECHO_SUB_TLV_LABELS)
			sound &= decode_labels(&downstream, tlv.value);
		else if (tlv.type == ECHO_SUB_TLV_FEC_CHANGE)
			is_change_sound &= decode_fec_change(&downstream.change, tlv.value);
	if (!is_change_sound)
		downstream.change = (struct echo_fec_change){};

	echo->old_downstreams = old;
	if (echo->downstream_count < ECHO_MAX_DOWNSTREAMS)
		echo->downstreams[echo->downstream_count++] = downstream;
	return sound_if(sound && !in.overrun && !sized.overrun);
}

static enum echo_code decode_arrival(struct echo *echo, struct reader in)
{
	struct echo_arrival *arrival = &echo->arrival;

	*arrival = (struct echo_arrival){};
	decode_link(&arrival->link, &in, read_number_of(&in, 4) >> 24);
	while (in.size && arrival->depth < ECHO_MAX_LABELS)
		arrival->stack[arrival->depth++] = read_number_of(&in, 4);
	echo->has_arrival = true;
	return sound_if(read_exactly(&in));
}

static enum echo_code decode_tlv(struct echo *echo, uint16_t type, struct reader value)
{
	switch (type) {
	case ECHO_TLV_FEC_STACK:
		return decode_fec_stack(echo, value);
	case ECHO_TLV_DOWNSTREAM:
	case ECHO_TLV_OLD_DOWNSTREAM:
		return decode_downstream(echo, value, type == ECHO_TLV_OLD_DOWNSTREAM);
	case ECHO_TLV_ARRIVAL:
		return decode_arrival(echo, value);
	case ECHO_TLV_PAD:
		echo->pad = value;
		return sound_if(value.size);
	case ECHO_TLV_REPLY_TOS:
		echo->reply_tos = read_number_of(&value, 4) >> 24;
		return sound_if(read_exactly(&value));
	case ECHO_TLV_VENDOR:
		return sound_if(value.size == 4);
	case ECHO_TLV_ERRORED:
		return 0;
	default:
		return type < ECHO_TLV_FIRST_OPTIONAL ? ECHO_NOT_UNDERSTOOD : 0;
	}
}

enum echo_code echo_decode(struct echo *echo, struct reader in)
{
	uint16_t version;
	struct tlv tlv;

	memset(echo, 0, sizeof(*echo));
	if (in.size < ECHO_HEADER_SIZE)
		return ECHO_MALFORMED;
	version = read_number_of(&in, 2);
	echo->flags = read_number_of(&in, 2);
	echo->type = read_number_of(&in, 1);
	echo->reply_mode = read_number_of(&in, 1);
	echo->code = read_number_of(&in, 1);
	echo->subcode = read_number_of(&in, 1);
	echo->handle = read_number_of(&in, 4);
	echo->sequence = read_number_of(&in, 4);
	echo->sent = read_number_of(&in, 8);
	echo->received = read_number_of(&in, 8);
	if (version != 1)
		return ECHO_MALFORMED;

	while (next_tlv(&in, &tlv)) {
		enum echo_code problem = decode_tlv(echo, tlv.type, tlv.value);

		if (problem == ECHO_MALFORMED)
			return problem;
		if (problem && echo->errored_count < ECHO_MAX_ERRORED)
			echo->errored[echo->errored_count++] = tlv.whole;
	}
	if (in.overrun)
		return ECHO_MALFORMED;
	if (echo->errored_count)
		return ECHO_NOT_UNDERSTOOD;
	return sound_if(echo->type != ECHO_REQUEST ||
			(echo->fec_count && echo->downstream_count <= 1));
}
