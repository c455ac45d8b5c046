/* SPDX-License-Identifier: GPL-2.0-or-later */
/* In lde: the FECs that have, want or are offered a domain-wide label. */
#ifndef MPLSX_LDP_DOMAIN_FECS_H
#define MPLSX_LDP_DOMAIN_FECS_H

#include "lib/typesafe.h"
#include "ldpd/ldpd.h"
#include "ldpd/lde.h"

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/messages.h"
#include "ldpd-ext/domain/zapi.h"
#include "ldpd-ext/tlv_set.h"

/* How long labels and bypasses outlast a lost next hop, for the IGP to converge. */
#define GRACE_SECONDS 10

/* Of two FECs that want one label, the later kind gets it. */
enum offer_kind {
	OFFER_NONE,
	/* A next hop's label lies in the range. It may be a local label of a plain LDP router. */
	OFFER_UNCLAIMED,
	OFFER_CLAIMED,
	OFFER_OWN,
};

enum dwl_state {
	STATE_UNUSED,
	STATE_IN_USE,
	STATE_CONFLICT,
	/* Packets for another FEC may still carry the label. */
	STATE_WAITING,
	STATE_OUTSIDE_RANGE,
	STATE_NOT_EGRESS,
	STATE_NO_LABEL,
};

struct offer {
	enum offer_kind kind;
	mpls_label_t label;
	/* These are known if it is claimed or our own. */
	struct in_addr router;
	bool source_labels;
	/* A claim from another neighbour is not passed on, so none can go round in a loop. */
	bool from_next_hop;
	/* Those of the mapping that brought the claim. */
	struct tlv_set *tlvs;
};

PREDECL_RBTREE_UNIQ(dwl_fecs);

struct dwl_fec {
	struct dwl_fecs_item item;
	struct dwl_key key;
	/* ldpd's record, if it has one. That of an LM-Address FEC is ours, and has no next hops. */
	struct fec_node *lib;

	bool configured, in_new_configuration;
	/* 0 to derive it. */
	mpls_label_t configured_label;

	struct offer offer;
	/* What was offered before the label changed. */
	mpls_label_t previous;
	enum dwl_state state, logged_state;

	/* The local label if that is domain-wide, or 0. */
	mpls_label_t label;
	bool pops;
	/* As in a claim and a holding. */
	bool intact, directly;
	/* What our mappings carry. */
	struct tlv_set *tlvs;
	bool tlvs_changed;

	/* The local label is new, and peers are not told until it is installed. */
	struct event *settling;
	bool unannounced;
	struct event *grace;
	/* The last next hop that had a mapping. */
	struct ipaddr last_next_hop;
	/* The next hop took its mapping back, or the grace is over. */
	bool given_up;

	/* Of an LM-Address FEC: what zebra has. */
	struct out_hops *installed;
};

int dwl_fec_compare(const struct dwl_fec *a, const struct dwl_fec *b);
DECLARE_RBTREE_UNIQ(dwl_fecs, struct dwl_fec, item, dwl_fec_compare);

struct domain {
	struct dwl_settings settings;
	/* The one in force: zebra has reserved it. */
	struct label_range range;
	struct in_addr lsr_id;
	struct dwl_fecs_head fecs;
	size_t lm_count;
};

extern struct domain domain;

struct next_hop {
	struct ipaddr address;
	ifindex_t ifindex;
	/* NULL if its router has sent none. */
	struct lde_map *mapping;
};

struct next_hops {
	size_t count;
	struct next_hop hops[MULTIPATH_NUM];
};

struct dwl_fec *dwl_fec_find(const struct dwl_key *key);
struct dwl_fec *dwl_fec_of(const struct fec_node *fn);
struct dwl_fec *dwl_fec_get(const struct dwl_key *key);
void dwl_fec_free(struct dwl_fec *fec);
/* It lasts for the next few calls. */
const char *dwl_key_text(const struct dwl_key *key);

/* The labels with which packets arrive for a prefix, or for its LM-Address FEC. */
size_t fec_local_labels(const struct prefix *prefix, mpls_label_t labels[MAX_LOCAL_LABELS]);

/* By exact match, or for an LM-Address FEC by longest match. NULL without a route. */
const struct fec_node *dwl_route(const struct dwl_fec *fec);
bool route_is_connected(const struct fec_node *route);
void dwl_next_hops(const struct dwl_fec *fec, struct next_hops *next);
/* The next hop must have a mapping. */
struct out_hop out_hop_of(const struct dwl_fec *fec, const struct next_hop *next);

struct lde_map *mapping_of_peer(struct lde_map_head *mappings, const struct lde_nbr *peer);
struct claim mapping_claim(const struct lde_map *mapping);
/* It has the label that its owner claims, as have all routers on the way there. */
bool mapping_is_intact(const struct lde_map *mapping, struct in_addr owner);
bool peer_has_address(struct lde_nbr *peer, const struct prefix *host);
/* Section 7.5: whether to pop rather than send this label to the peer. */
bool php_applies(struct lde_nbr *peer, const struct prefix *fec);
/* As its claims tell it; none if it passes none on. */
struct label_range peer_range(const struct lde_nbr *peer);

#endif
