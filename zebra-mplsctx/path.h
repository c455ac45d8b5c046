/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A path is an adjacency and the labels to send there. */
#ifndef MPLSX_PATH_H
#define MPLSX_PATH_H

#include "lib/mpls.h"
#include "lib/nexthop.h"

#include "zebra-mplsctx/adjacency.h"

struct hop_spec {
	/* IPADDR_NONE for the far end of a point-to-point port. */
	struct ipaddr gateway;
	/* The port, by index or name, or neither to find it by the gateway. */
	ifindex_t ifindex;
	const char *ifname;
	/* Outermost first, without implicit null. */
	uint8_t depth;
	mpls_label_t labels[MPLSX_MAX_PUSH];
};

struct path {
	struct adjacency *adjacency;
	uint8_t depth;
	mpls_label_t labels[MPLSX_MAX_PUSH];
};

/* Each returns NULL, or what is wrong. */
const char *hop_from_nexthop(struct hop_spec *hop, const struct nexthop *nexthop);
const char *path_from_hop(struct path *path, const struct hop_spec *hop);

/* Zeroed; paths_free() gives back their adjacencies. */
struct path *paths_new(unsigned int count);
void paths_free(struct path *paths, unsigned int count);

/* An order that is the same in every run. */
int path_compare(const struct path *a, const struct path *b);

struct mplsx_path path_encode(const struct path *path);
/* Takes a reference on the adjacency. False if the value makes no sense. */
bool path_decode(struct path *path, const struct mplsx_path *value);

#endif
