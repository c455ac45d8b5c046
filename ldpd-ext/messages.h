/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the module's three processes tell each other. Each imsg starts with its kind. */
#ifndef MPLSX_LDP_MESSAGES_H
#define MPLSX_LDP_MESSAGES_H

#include "lib/prefix.h"

#include "ldpd-ext/source/rules.h"

/* In the flags of ldpe's and lde's neighbours. */
#define PEER_CAPABLE  0x0100
#define PEER_TARGETED 0x0200
#define PEER_TOLD     0x0400

/* Of a message up to the end of this member. */
#define MESSAGE_SIZE(type, member) (offsetof(type, member) + sizeof(((type *)NULL)->member))

enum message_kind {
	/* IMSG_MODULE */
	MESSAGE_SOURCE_SETTINGS,
	/* The whole configuration, from its settings to its end; see messages.h in domain/ and
	 * route/. */
	MESSAGE_DOMAIN_SETTINGS,
	MESSAGE_OWN_LABEL,
	MESSAGE_ROUTE,
	MESSAGE_STEER,
	MESSAGE_PROTECT,
	MESSAGE_DOMAIN_END,
	/* From ldpe, about the imsg's peer. */
	MESSAGE_PEER,
	MESSAGE_CONFLICT,
	/* Between lde and the parent. */
	MESSAGE_ZAPI,
	MESSAGE_ZEBRA_IS_NEW,
	/* IMSG_CTL_MODULE: a question, answered by a summary, the bindings and the FECs. */
	MESSAGE_SOURCE_QUERY,
	MESSAGE_SOURCE_SUMMARY,
	MESSAGE_SOURCE_BINDING,
	MESSAGE_SOURCE_FEC,
	/* Questions about a label or a route's name, answered by pieces of JSON. */
	MESSAGE_DOMAIN_QUERY,
	MESSAGE_ROUTE_QUERY,
	MESSAGE_TEXT,
};

struct source_summary {
	struct source_settings settings;
	bool zebra_answers;
	bool processes;
	struct source_binding own;
	uint64_t malformed;
};

struct source_fec {
	struct prefix prefix;
	bool egress;
	bool capable;
	/* A next hop that lacks the capability, if there is one. */
	struct ipaddr obstacle;
};

struct ext_message {
	enum message_kind kind;
	union {
		struct source_settings settings;
		struct source_summary summary;
		struct source_binding binding;
		struct source_fec fec;
		mpls_label_t label;
		char text[128];
	};
};

#endif
