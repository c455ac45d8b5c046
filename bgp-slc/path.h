/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the attribute says of one of bgpd's paths. */
#ifndef MPLSX_BGP_SLC_PATH_H
#define MPLSX_BGP_SLC_PATH_H

#include "bgpd/bgpd.h"

#include "bgp-slc/attributes.h"
#include "bgp-slc/rules.h"

struct attr;
struct bgp_path_info;

struct slc_path {
	enum slc_verdict verdict;
	/* The rest is set unless the attribute is absent or malformed. */
	struct slc_value value;
	bool partial;
	/* The route's, as bgpd installs it. */
	struct ipaddr next_hop;
};

bool path_find_attribute(const struct attr *attr, struct attribute *found);

/* Returns whether it is capable. The verdict follows the settings of the moment. */
bool path_examine(struct bgp_path_info *pi, struct slc_path *path);

/* Whether the best path of a route, and each multipath installed with it, is capable. */
bool path_all_capable(struct bgp_path_info *best);

#endif
