// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/iana_afi.h"

#include "dataplane/packet.h"
#include "oam/wire/measurement.h"

enum {
	TLV_PADDING_COPIED = 0,
	TLV_RETURN_ADDRESS = 1,
	TLV_INTERVAL = 2,
	TLV_FIRST_OPTIONAL = 128,
	TLV_DESTINATION = 129,
	TLV_SOURCE = 130,
	TLV_UDP_RETURN = 131,
};

static size_t time_count(enum channel_type channel)
{
	return channel == CHANNEL_LOSS ? 1 : 4;
}

static size_t counter_count(enum channel_type channel)
{
	return channel == CHANNEL_DELAY ? 0 : 4;
}

/* A delay message has no data flags, and its formats start in their place. */
static unsigned int formats_shift(enum channel_type channel)
{
	return channel == CHANNEL_DELAY ? 4 : 0;
}

/* An address after two octets, which are returned: its family, or a port. */
static uint16_t decode_address(struct ipaddr *address, struct reader *in)
{
	uint16_t first = read_number_of(in, 2);

	*address = read_ip(in, in->size == family_size(AF_INET) ? AF_INET : AF_INET6);
	if (!read_exactly(in))
		*address = (struct ipaddr){};
	return first;
}

static enum response_code decode_tlv(struct measurement *message, uint8_t type, struct reader in)
{
	switch (type) {
	case TLV_INTERVAL:
		message->has_interval = true;
		message->interval = read_number_of(&in, 4);
		break;
	case TLV_DESTINATION:
		decode_address(&message->destination, &in);
		break;
	case TLV_SOURCE:
		decode_address(&message->source, &in);
		break;
	case TLV_UDP_RETURN:
		message->return_port = decode_address(&message->return_address, &in);
		break;
	case TLV_PADDING_COPIED:
	/* It has no port, so only the UDP Return Object is of use. */
	case TLV_RETURN_ADDRESS:
		return 0;
	default:
		return type < TLV_FIRST_OPTIONAL ? RESPONSE_UNKNOWN_TLV : 0;
	}
	return read_exactly(&in) ? 0 : RESPONSE_INVALID;
}

static enum response_code decode_tlvs(struct measurement *message, struct reader in)
{
	struct reader *padding = &message->padding;
	enum response_code first_problem = 0;

	while (in.size) {
		const uint8_t *start = in.data;
		uint8_t type = read_number_of(&in, 1);
		struct reader value = read_part(&in, read_number_of(&in, 1));
		enum response_code problem;

		if (in.overrun)
			break;
		problem = decode_tlv(message, type, value);
		first_problem = first_problem ?: problem;
		if (type == TLV_PADDING_COPIED && !padding->size)
			padding->data = start;
		if (type == TLV_PADDING_COPIED && padding->data + padding->size == start)
			padding->size += in.data - start;
	}
	return in.overrun ? RESPONSE_INVALID : first_problem;
}

enum response_code measurement_decode(struct measurement *message, enum channel_type channel,
				      struct reader in)
{
	struct reader header = in;
	uint8_t first = read_number_of(&header, 1), code = read_number_of(&header, 1);
	enum response_code problem;
	uint16_t formats;

	/* What follows it is the link's padding. */
	in = read_part(&in, read_number_of(&header, 2));
	read_part(&in, 4);
	formats = read_number_of(&in, 4) >> 16 >> formats_shift(channel);
	*message = (struct measurement){
		.channel = channel,
		.flags = first & 0xf,
		.code = code,
		.data_flags = formats >> 12,
		.query_format = formats >> 8 & 0xf,
		.response_format = formats >> 4 & 0xf,
		.preferred_format = formats & 0xf,
		.session = read_number_of(&in, 4),
	};
	for (size_t i = 0; i < time_count(channel); i++)
		message->times[i] = read_number_of(&in, 8);
	for (size_t i = 0; i < counter_count(channel); i++)
		message->counters[i] = read_number_of(&in, 8);
	problem = decode_tlvs(message, in);
	return first >> 4 ? RESPONSE_BAD_VERSION : problem;
}

static void encode_address(struct writer *out, uint8_t type, const struct ipaddr *address,
			   uint16_t port)
{
	if (IS_IPADDR_NONE(address))
		return;
	write_number_of(out, 1, type);
	write_number_of(out, 1, 2 + family_size(ipaddr_family(address)));
	if (type == TLV_UDP_RETURN)
		write_number_of(out, 2, port);
	else
		write_number_of(out, 2, IS_IPADDR_V4(address) ? IANA_AFI_IPV4 : IANA_AFI_IPV6);
	write_ip(out, address);
}

void measurement_encode(struct writer *out, const struct measurement *message)
{
	uint32_t formats = message->data_flags << 12 | message->query_format << 8 |
			   message->response_format << 4 | message->preferred_format;
	size_t start = out->size;

	write_octets(out, (uint8_t[]){ message->flags, message->code, 0, 0 }, 4);
	write_number_of(out, 4, formats << 16 << formats_shift(message->channel));
	write_number_of(out, 4, message->session);
	for (size_t i = 0; i < time_count(message->channel); i++)
		write_number_of(out, 8, message->times[i]);
	for (size_t i = 0; i < counter_count(message->channel); i++)
		write_number_of(out, 8, message->counters[i]);

	write_octets(out, message->padding.data, message->padding.size);
	if (message->has_interval) {
		write_number_of(out, 2, TLV_INTERVAL << 8 | 4);
		write_number_of(out, 4, message->interval);
	}
	encode_address(out, TLV_DESTINATION, &message->destination, 0);
	encode_address(out, TLV_SOURCE, &message->source, 0);
	encode_address(out, TLV_UDP_RETURN, &message->return_address, message->return_port);
	rewrite16(out, start + 2, out->size - start);
}

uint64_t ptp_time(uint64_t nanoseconds)
{
	return nanoseconds / NANOSECONDS << 32 | nanoseconds % NANOSECONDS;
}

int64_t ptp_nanoseconds_between(uint64_t earlier, uint64_t later)
{
	int32_t seconds = (int32_t)((later >> 32) - (earlier >> 32));

	return seconds * (int64_t)NANOSECONDS + (uint32_t)later - (uint32_t)earlier;
}
