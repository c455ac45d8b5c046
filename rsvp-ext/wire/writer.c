// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/wire/writer.h"

void writer_reset(struct writer *writer)
{
	writer->size = writer->object_start = 0;
	writer->overflowed = false;
}

struct span writer_span(const struct writer *writer)
{
	return (struct span){ writer->data, writer->overflowed ? 0 : writer->size };
}

void put_octets(struct writer *writer, struct span octets)
{
	if (octets.size > sizeof(writer->data) - writer->size)
		writer->overflowed = true;
	if (writer->overflowed || !octets.size)
		return;
	memcpy(writer->data + writer->size, octets.data, octets.size);
	writer->size += octets.size;
}
