/* SPDX-License-Identifier: GPL-2.0-or-later */
/* When the attribute is believed and when it is sent: section 5.1.2 of the draft. */
#ifndef MPLSX_BGP_SLC_RULES_H
#define MPLSX_BGP_SLC_RULES_H

#include "bgp-slc/codec.h"
#include "bgp-slc/settings.h"

enum slc_verdict {
	SLC_ABSENT,
	SLC_CAPABLE,
	SLC_MALFORMED,
	SLC_UNLABELLED,
	SLC_EXTERNAL,
	SLC_EMPTY,
	SLC_OTHER_NEXT_HOP,
};

/* A path that a peer sent with the attribute. */
struct slc_received {
	struct ipaddr next_hop;
	/* Our own policy has set that next hop. */
	bool next_hop_rewritten;
	bool labelled;
	bool external;
};

enum slc_verdict slc_judge(const struct slc_settings *settings, const struct slc_value *value,
			   const struct slc_received *path);

enum slc_next_hop {
	SLC_NEXT_HOP_SELF,
	SLC_NEXT_HOP_UNCHANGED,
	SLC_NEXT_HOP_OTHER,
};

/* What this router does with the label that it announces. */
enum slc_label {
	/* It is the egress. */
	SLC_LABEL_POPPED,
	SLC_LABEL_SWAPPED,
	/* Nothing: the label is another router's. */
	SLC_LABEL_FOREIGN,
};

/* A labelled route on its way to a peer. */
struct slc_announcement {
	enum slc_next_hop next_hop;
	enum slc_label label;
	bool external;
	/* The path's value if it is capable, and never in the empty form. */
	const struct slc_value *received;
	/* So are all paths that a swapped label leads to. */
	bool all_paths_capable;
	/* This router processes source labels. */
	bool processes;
	/* Label 0 if it has none. */
	struct slc_binding own;
};

/*
 * Whether to send the attribute, and with what. Our own next hop is left as ::,
 * for bgpd chooses it for each peer later; see slc_update_finish().
 */
bool slc_decide(const struct slc_settings *settings, const struct slc_announcement *route,
		struct slc_value *value);

#endif
