/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the three processes tell each other about domain-wide labels. */
#ifndef MPLSX_LDP_DOMAIN_MESSAGES_H
#define MPLSX_LDP_DOMAIN_MESSAGES_H

#include "ldpd-ext/domain/codec.h"
#include "ldpd-ext/messages.h"

struct dwl_settings {
	struct label_range range;
	bool no_php;
	uint8_t fec_type;
	uint16_t capability_type, claim_type, holdings_type;
	uint32_t conflict_status;
};

struct own_label {
	struct dwl_key key;
	/* 0 to derive it. */
	mpls_label_t label;
};

struct peer_news {
	int flags;
	/* This router's, which lde does not know otherwise. */
	struct in_addr lsr_id;
};

struct conflict_news {
	/* Its family is 0 if the notification named no FEC. */
	struct dwl_key key;
	bool ended;
};

/* Only as much of it is sent as its kind uses. */
struct dwl_message {
	enum message_kind kind;
	union {
		struct dwl_settings settings;
		struct own_label own;
		struct peer_news peer;
		struct conflict_news conflict;
	};
};

#define DWL_MESSAGE_SIZE(member) MESSAGE_SIZE(struct dwl_message, member)

#endif
