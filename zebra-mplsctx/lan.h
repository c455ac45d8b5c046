/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Context labels on LANs: ours, and those of upstream neighbours. The latter
 * are entries of a space that each interface has for them.
 */
#ifndef MPLSX_LAN_H
#define MPLSX_LAN_H

#include "lib/if.h"
#include "lib/mpls.h"

#include "zebra-mplsctx/owner.h"
#include "zebra-mplsctx/space.h"

#define CONTEXT_LABEL_AUTO 0

PREDECL_RBTREE_UNIQ(lan_members);

struct lan_member {
	struct lan_members_item item;
	char ifname[IFNAMSIZ];
	/* IPADDR_NONE for this router. */
	struct ipaddr address;
	struct owner owner;
	mpls_label_t wanted;
	/* A neighbour's: a name, or root:ADDRESS. */
	char space[MPLSX_NAME_SIZE];

	/* The label in use; or 0, and why. */
	mpls_label_t label;
	char error[96];
	/* While the labels are being worked out. */
	mpls_label_t candidate;
};

int lan_member_compare(const struct lan_member *a, const struct lan_member *b);
DECLARE_RBTREE_UNIQ(lan_members, struct lan_member, item, lan_member_compare);

extern struct lan_members_head lan_members;

/* neighbor and space are NULL for our own label. Returns NULL, or why it was refused. */
const char *lan_set(const char *ifname, const struct ipaddr *neighbor, struct owner owner,
		    mpls_label_t label, const char *space);
void lan_unset(const char *ifname, const struct ipaddr *neighbor, struct owner owner);

/* Our context label there, or 0. */
mpls_label_t lan_own_label(const char *ifname);
/* The space of the neighbours' context labels there, or NULL. */
struct space *lan_space(const char *ifname);

void lans_free_owned(struct owner owner);
void lans_start(void);
void lans_finish(void);

#endif
