// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/zclient.h"

#include "frr-plugins/codepoints.h"
#include "frr-plugins/message.h"

/* Type, flags, and the sender's protocol, instance and session. */
#define OPAQUE_HEADER_SIZE (4 + 2 + 1 + 2 + 4)

int mplsx_message_put(struct stream *s, const ProtobufCMessage *message)
{
	size_t size = protobuf_c_message_get_packed_size(message);
	size_t total = ZEBRA_HEADER_SIZE + OPAQUE_HEADER_SIZE + size;

	stream_reset(s);
	if (total > STREAM_SIZE(s) || total > ZEBRA_MAX_PACKET_SIZ)
		return -1;

	zclient_create_header(s, ZEBRA_OPAQUE_MESSAGE, VRF_DEFAULT);
	stream_putl(s, MPLSX_OPAQUE_TYPE);
	/* No flags and no sender: the message is not relayed, and its socket names the sender. */
	stream_put(s, NULL, OPAQUE_HEADER_SIZE - sizeof(uint32_t));

	protobuf_c_message_pack(message, STREAM_DATA(s) + stream_get_endp(s));
	stream_forward_endp(s, size);
	stream_putw_at(s, 0, total);
	return 0;
}

bool mplsx_message_is_ours(struct stream *s)
{
	return STREAM_READABLE(s) >= sizeof(uint32_t) &&
	       stream_getl_from(s, stream_get_getp(s)) == MPLSX_OPAQUE_TYPE;
}

ProtobufCMessage *mplsx_message_get(struct stream *s, const ProtobufCMessageDescriptor *descriptor)
{
	size_t start = stream_get_getp(s);
	ProtobufCMessage *message = NULL;
	struct zapi_opaque_msg header;

	if (zclient_opaque_decode(s, &header) == 0 && header.type == MPLSX_OPAQUE_TYPE)
		message = protobuf_c_message_unpack(descriptor, NULL, STREAM_READABLE(s),
						    stream_pnt(s));
	stream_set_getp(s, start);
	return message;
}
