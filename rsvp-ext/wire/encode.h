/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Writing a message, object by object. */
#ifndef RSVP_ENCODE_H
#define RSVP_ENCODE_H

#include "rsvp-ext/wire/writer.h"

void message_begin(struct writer *writer, enum message_type type, uint8_t ttl);
/* Sets length and checksum. Empty if the message did not fit. */
struct span message_end(struct writer *writer);

void object_begin(struct writer *writer, uint8_t class, uint8_t c_type);
void object_end(struct writer *writer);
/* Nothing if the body is empty. */
void put_object(struct writer *writer, uint8_t class, uint8_t c_type, struct span body);
/* An object of one word: TIME_VALUES, STYLE, LABEL, LABEL_REQUEST or CAPABILITY. */
void put_word_object(struct writer *writer, uint8_t class, uint32_t word);
/* Every object of this class in a well-formed message. */
void copy_objects(struct writer *writer, struct span message, uint8_t class);

void put_session(struct writer *writer, const struct session_id *session);
/* code_points is needed only with a carrier. */
void put_hop(struct writer *writer, const struct hop *hop, const struct code_points *code_points);
void put_error(struct writer *writer, const struct error_spec *error);
/* class is CLASS_SENDER_TEMPLATE or CLASS_FILTER_SPEC. */
void put_sender(struct writer *writer, uint8_t class, const struct sender *sender, bool p2mp);
void put_sub_lsp(struct writer *writer, in_addr_t destination);
void put_session_attribute(struct writer *writer, const struct session_attribute *attribute);
void put_attribute_flags(struct writer *writer, uint32_t flags);
void put_upstream_label(struct writer *writer, uint32_t label,
			const struct code_points *code_points);
void put_hello(struct writer *writer, const struct hello *hello);

/* class is CLASS_SENDER_TSPEC, or CLASS_FLOWSPEC for the controlled-load service. */
void put_token_bucket(struct writer *writer, uint8_t class, const struct token_bucket *bucket);
/* That of a path with no hop yet. */
void put_initial_adspec(struct writer *writer);
/* One more hop, over a link of this MTU and so many octets a second (0 if unknown). */
void put_composed_adspec(struct writer *writer, struct span body, uint32_t mtu, float bandwidth);

void put_address_subobject(struct writer *writer, in_addr_t address, bool loose);
void put_label_subobject(struct writer *writer, uint32_t label, bool global);
void put_attributes_subobject(struct writer *writer, uint32_t flags);

#endif
