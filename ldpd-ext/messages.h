/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the module's three processes tell each other. Each imsg starts with its kind. */
#ifndef MPLSX_LDP_MESSAGES_H
#define MPLSX_LDP_MESSAGES_H

#include "lib/prefix.h"

#include "ldpd-ext/rules.h"

enum message_kind {
	/* IMSG_MODULE */
	MESSAGE_SOURCE_SETTINGS,
	/* IMSG_CTL_MODULE: a question, answered by a summary, the bindings and the FECs. */
	MESSAGE_SOURCE_QUERY,
	MESSAGE_SOURCE_SUMMARY,
	MESSAGE_SOURCE_BINDING,
	MESSAGE_SOURCE_FEC,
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
	};
};

#endif
