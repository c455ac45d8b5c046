/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A path is an adjacency and the labels to send there. */
#ifndef MPLSX_PATH_H
#define MPLSX_PATH_H

#include "lib/mpls.h"
#include "lib/nexthop.h"

#include "zebra-mplsctx/adjacency.h"
#include "zebra-mplsctx/owner.h"

enum hop_kind {
	/* A neighbour. */
	HOP_VIA,
	/* The others are for branches, and have only ifname: everybody on that port, */
	HOP_LAN,
	/* the tunnel of that name, */
	HOP_TUNNEL,
	/* and for a delivery, out of that interface or into our sockets as from it. */
	HOP_INTERFACE,
	HOP_SOCKETS,
};

struct hop_spec {
	enum hop_kind kind;
	/* IPADDR_NONE for the far end of a point-to-point port. */
	struct ipaddr gateway;
	/* The port, by index or name, or neither to find it by the gateway. */
	ifindex_t ifindex;
	const char *ifname;
	/* The last label is one that this router assigned. */
	bool upstream_label;
	/* Which label is a source label, from 1; or 0. */
	uint8_t source_at;
	/* Outermost first, without implicit null. */
	uint8_t depth;
	mpls_label_t labels[MPLSX_MAX_PUSH];
};

struct path {
	struct adjacency *adjacency;
	bool upstream_label;
	uint8_t source_at;
	uint8_t depth;
	mpls_label_t labels[MPLSX_MAX_PUSH];
};

/* Each returns NULL, or what is wrong. */
const char *hop_from_nexthop(struct hop_spec *hop, const struct nexthop *nexthop);
const char *path_from_hop(struct path *path, const struct hop_spec *hop, struct owner owner);
/* To compare with others; it holds no reference. False if no path can be like it. */
bool path_like_hop(struct path *path, const struct hop_spec *hop);

/* Zeroed; paths_free() gives back their adjacencies. */
struct path *paths_new(unsigned int count);
void paths_free(struct path *paths, unsigned int count);

/* An order that is the same in every run. */
int path_compare(const struct path *a, const struct path *b);
/* The same, but so that the headers of a tree's copies grow, which is quickest. */
int branch_compare(const struct path *a, const struct path *b);

struct mplsx_path path_encode(const struct path *path);
/* Takes a reference on the adjacency. False if the value makes no sense. */
bool path_decode(struct path *path, const struct mplsx_path *value);

#endif
