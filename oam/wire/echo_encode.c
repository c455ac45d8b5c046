// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "dataplane/packet.h"
#include "oam/wire/echo.h"

#define CODE_AT		6
#define SENT_AT		16
#define SMALLEST_PAD	8
#define SECONDS_TO_1970 2208988800ULL

/* Returns where its value starts. */
static size_t open_tlv(struct writer *out, uint16_t type)
{
	write_number_of(out, 4, (uint32_t)type << 16);
	return out->size;
}

static void align(struct writer *out)
{
	write_octets(out, NULL, -out->size % 4);
}

static void close_tlv(struct writer *out, size_t start)
{
	rewrite16(out, start - 2, out->size - start);
	align(out);
}

static void encode_fec(struct writer *out, const struct echo_fec *fec)
{
	size_t start = open_tlv(out, fec->kind + (fec->prefix.family == AF_INET6));

	if (fec->kind == FEC_RSVP) {
		write_ip(out, &fec->rsvp.endpoint);
		write_number_of(out, 4, fec->rsvp.tunnel_id);
		write_ip(out, &fec->rsvp.extended_id);
		write_ip(out, &fec->rsvp.sender);
		write_number_of(out, 4, fec->rsvp.lsp_id);
	} else if (fec->kind == FEC_NIL) {
		write_number_of(out, 4, fec->label << LSE_LABEL_SHIFT);
	} else {
		write_octets(out, &fec->prefix.u.prefix, family_size(fec->prefix.family));
		write_number_of(out, 1, fec->prefix.prefixlen);
	}
	close_tlv(out, start);
}

static uint8_t address_type(const struct echo_link *link)
{
	return (IS_IPADDR_V4(&link->router) ? ECHO_IP4_NUMBERED : ECHO_IP6_NUMBERED) +
	       IS_IPADDR_NONE(&link->interface);
}

static void encode_link(struct writer *out, const struct echo_link *link)
{
	write_ip(out, &link->router);
	if (IS_IPADDR_NONE(&link->interface))
		write_number_of(out, 4, link->index);
	else
		write_ip(out, &link->interface);
}

static void encode_downstream(struct writer *out, const struct echo_downstream *downstream,
			      bool old)
{
	size_t start = open_tlv(out, old ? ECHO_TLV_OLD_DOWNSTREAM : ECHO_TLV_DOWNSTREAM);
	bool has_sub_tlv = !old && downstream->depth;

	write_number_of(out, 2, downstream->mtu);
	write_number_of(out, 1, address_type(&downstream->link));
	write_number_of(out, 1, downstream->flags);
	encode_link(out, &downstream->link);
	write_number_of(out, 4, has_sub_tlv ? 4 + downstream->depth * LSE_SIZE : 0);
	if (has_sub_tlv)
		write_number_of(out, 4, ECHO_SUB_TLV_LABELS << 16 | downstream->depth * LSE_SIZE);
	for (size_t i = 0; i < downstream->depth; i++)
		write_number_of(out, 4,
				downstream->labels[i].label << LSE_LABEL_SHIFT |
					(i + 1 == downstream->depth ? LSE_BOTTOM : 0) |
					downstream->labels[i].protocol);
	close_tlv(out, start);
}

static void encode_arrival(struct writer *out, const struct echo_arrival *arrival)
{
	size_t start = open_tlv(out, ECHO_TLV_ARRIVAL);

	write_number_of(out, 4, (uint32_t)address_type(&arrival->link) << 24);
	encode_link(out, &arrival->link);
	for (size_t i = 0; i < arrival->depth; i++)
		write_number_of(out, 4, arrival->stack[i]);
	close_tlv(out, start);
}

void echo_encode(struct writer *out, const struct echo *echo)
{
	size_t start;

	write_number_of(out, 2, 1);
	write_number_of(out, 2, echo->flags);
	write_octets(out, (uint8_t[]){ echo->type, echo->reply_mode, echo->code, echo->subcode },
		     4);
	write_number_of(out, 4, echo->handle);
	write_number_of(out, 4, echo->sequence);
	write_number_of(out, 8, echo->sent);
	write_number_of(out, 8, echo->received);

	if (echo->fec_count) {
		start = open_tlv(out, ECHO_TLV_FEC_STACK);
		for (size_t i = 0; i < echo->fec_count; i++)
			encode_fec(out, &echo->fecs[i]);
		close_tlv(out, start);
	}
	for (size_t i = 0; i < echo->downstream_count; i++)
		encode_downstream(out, &echo->downstreams[i], echo->old_downstreams);
	if (echo->has_arrival)
		encode_arrival(out, &echo->arrival);
	if (echo->errored_count) {
		start = open_tlv(out, ECHO_TLV_ERRORED);
		for (size_t i = 0; i < echo->errored_count; i++) {
			write_octets(out, echo->errored[i].data, echo->errored[i].size);
			align(out);
		}
		close_tlv(out, start);
	}
	if (echo->pad.size) {
		start = open_tlv(out, ECHO_TLV_PAD);
		write_octets(out, echo->pad.data, echo->pad.size);
		close_tlv(out, start);
	}
}

void echo_set_code(uint8_t *message, uint8_t code, uint8_t subcode)
{
	message[CODE_AT] = code;
	message[CODE_AT + 1] = subcode;
}

void echo_set_sent(uint8_t *message, uint64_t time)
{
	write_number_of(&(struct writer){ .data = message + SENT_AT, .room = 8 }, 8, time);
}

void echo_pad_to(struct writer *out, size_t size)
{
	size_t start;

	if (size < out->size + SMALLEST_PAD)
		return;
	start = open_tlv(out, ECHO_TLV_PAD);
	write_number_of(out, 1, ECHO_PAD_DROP);
	write_octets(out, NULL, size / 4 * 4 - out->size);
	close_tlv(out, start);
}

uint64_t echo_time(const struct timespec *time)
{
	return (time->tv_sec + SECONDS_TO_1970) << 32 |
	       ((uint64_t)time->tv_nsec << 32) / NANOSECONDS;
}
