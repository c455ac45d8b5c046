/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a router answers to an echo request (RFC 8029 section 4.4). */
#ifndef MPLSX_OAM_VERDICT_H
#define MPLSX_OAM_VERDICT_H

#include "oam/wire/echo.h"

enum fate {
	FATE_NO_ENTRY,
	FATE_SWITCHED,
	/* It has an entry, but no next hop works, nor a bypass. */
	FATE_STUCK,
	/* All its labels are popped here, if it had any. */
	FATE_ENDS,
};

/* What the data plane would have done with the request. */
struct situation {
	struct echo_arrival arrival;
	enum fate fate;
	/* Of the label that decided, from 1 at the bottom. */
	size_t depth;
	/* The last label that had an entry, or 0. */
	mpls_label_t label;
	/* The request's downstream mapping names this router and the interface. */
	bool is_expected_here;
};

struct verdict {
	uint8_t code, subcode;
	bool tell_arrival, tell_downstreams;
	/* If not NULL, the verdict holds only if this FEC is mapped to this label. */
	const struct echo_fec *fec;
	uint8_t fec_depth;
	mpls_label_t label;
};

struct verdict echo_judge(const struct echo *request, const struct situation *situation);
/* Section 4.4.1, given the labels that this router has advertised for the verdict's FEC. */
void echo_judge_mapping(struct verdict *verdict, const mpls_label_t *labels, size_t count);

/* Add the labels that lie under the one that is switched, with the sender's implicit nulls. */
void echo_add_lower_labels(struct echo_downstream *downstream, const struct echo *request,
			   const struct situation *situation);

/* The links that a sender names if it does not know the neighbour, or not even the labels. */
struct echo_link echo_unknown_neighbor(void);
struct echo_link echo_all_routers(void);

#endif
