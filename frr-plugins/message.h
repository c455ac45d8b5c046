/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The messages of mplsx.proto inside opaque ZAPI messages. */
#ifndef MPLSX_MESSAGE_H
#define MPLSX_MESSAGE_H

#include <protobuf-c/protobuf-c.h>

#include "lib/stream.h"

/* Reset s and write one whole ZAPI message. Returns -1, with s empty, if it does not fit. */
int mplsx_message_put(struct stream *s, const ProtobufCMessage *message);

/*
 * These two take an opaque ZAPI message that has been read up to the end of
 * the ZAPI header, and leave the read position there.
 */
bool mplsx_message_is_ours(struct stream *s);
/* NULL if malformed. Free it with protobuf_c_message_free_unpacked(message, NULL). */
ProtobufCMessage *mplsx_message_get(struct stream *s, const ProtobufCMessageDescriptor *descriptor);

#endif
