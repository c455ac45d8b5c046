/* SPDX-License-Identifier: GPL-2.0-or-later */
/* MPLS in GRE and in IP: the tunnels that we send into, and those that we accept. */
#ifndef MPLSX_TUNNEL_H
#define MPLSX_TUNNEL_H

#include "lib/if.h"
#include "lib/ipaddr.h"

#include "zebra-mplsctx/owner.h"
#include "zebra-mplsctx/space.h"

#define TUNNEL_DEFAULT_TTL 64

struct tunnel_spec {
	enum mplsx_encapsulation encapsulation;
	struct ipaddr source;
	struct ipaddr destination;
	/* Empty unless it is bound to one. */
	char ifname[IFNAMSIZ];
	bool upstream;
	/* For sending; 0 is the default, and no limit. */
	uint8_t ttl;
	uint16_t mtu;
};

PREDECL_RBTREE_UNIQ(tunnels);

struct tunnel {
	struct tunnels_item item;
	/* Empty for one that we accept, which is known by encapsulation and addresses. */
	char name[IFNAMSIZ];
	struct owner owner;
	struct tunnel_spec spec;
};

int tunnel_compare(const struct tunnel *a, const struct tunnel *b);
DECLARE_RBTREE_UNIQ(tunnels, struct tunnel, item, tunnel_compare);

extern struct tunnels_head tunnels;

/* name is NULL for a tunnel to accept. Returns NULL, or why it was refused. */
const char *tunnel_set(const char *name, struct owner owner, const struct tunnel_spec *spec);
/* Of the spec, which may be NULL with a name, encapsulation and addresses count. */
void tunnel_unset(const char *name, struct owner owner, const struct tunnel_spec *spec);

const struct tunnel *tunnel_find(const char *name);
struct mplsx_match_key tunnel_match_key(const struct tunnel *tunnel);

void tunnels_free_owned(struct owner owner);
void tunnels_start(void);
void tunnels_finish(void);

#endif
