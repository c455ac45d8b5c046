/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the three processes tell each other about domain-wide labels and source routes. */
#ifndef MPLSX_LDP_DOMAIN_MESSAGES_H
#define MPLSX_LDP_DOMAIN_MESSAGES_H

#include "lib/if.h"

#include "ldpd-ext/domain/codec.h"
#include "ldpd-ext/messages.h"
#include "ldpd-ext/route/path.h"

#define ROUTE_NAME_SIZE 64

/* In the flags of ldpe's and lde's neighbours. */
#define PEER_CAPABLE  0x0100
#define PEER_TARGETED 0x0200
#define PEER_TOLD     0x0400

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

struct route_config {
	char name[ROUTE_NAME_SIZE];
	struct hop_path path, standby;
	bool unchecked;
};

struct steer_config {
	struct prefix prefix;
	char route[ROUTE_NAME_SIZE];
};

struct protect_config {
	bool node;
	struct ipaddr address;
	char interface[IFNAMSIZ];
	char route[ROUTE_NAME_SIZE];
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
		struct route_config route;
		struct steer_config steer;
		struct protect_config protect;
		struct peer_news peer;
		struct conflict_news conflict;
	};
};

#define DWL_MESSAGE_SIZE(member)                                                                   \
	(offsetof(struct dwl_message, member) + sizeof(((struct dwl_message *)NULL)->member))

#endif
