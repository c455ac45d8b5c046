/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A module's own connection to zebra's mplsctx module. A process has one. */
#ifndef MPLSX_ZEBRA_LINK_H
#define MPLSX_ZEBRA_LINK_H

#include "lib/frrevent.h"
#include "lib/ipaddr.h"
#include "lib/mpls.h"
#include "lib/prefix.h"

/* What this router may tell its peers. All zero when zebra does not say. */
struct zebra_status {
	bool processes_source_labels;
	/* The router's own binding; 0 and no address without one. */
	mpls_label_t source_label;
	struct ipaddr address;
	/* A back end or Linux pushes and switches labels. */
	bool forwards_labels;
	/* The domain-wide labels that are reserved, and why those asked for are not. */
	mpls_label_t range_low, range_high;
	char range_clash[128];
};

#define MAX_LOCAL_LABELS 4

struct zebra_link_callbacks {
	/* zebra_link_status() has changed, also because zebra has long been silent. */
	void (*status_changed)(void);
	/* zebra has answered on a new connection, and holds nothing of ours: tell it all. */
	void (*replay)(void);
	/* For LSP ping: the labels with which this FEC may arrive. Returns how many. */
	size_t (*local_labels)(const struct prefix *fec, mpls_label_t labels[MAX_LOCAL_LABELS]);
};

/* Call it after the daemon has forked. The protocol is a ZEBRA_ROUTE_ type. */
void zebra_link_start(struct event_loop *loop, int protocol,
		      const struct zebra_link_callbacks *callbacks);
void zebra_link_stop(void);

bool zebra_link_is_up(void);
const struct zebra_status *zebra_link_status(void);

/* Each kind is sent in order, in batches. While the link is down, they do nothing. */
void zebra_link_send_binding(mpls_label_t label, const struct ipaddr *address, bool withdraw);
void zebra_link_send_fec(const struct prefix *fec, bool capable);
/* Send the batch now, not some milliseconds later. */
void zebra_link_flush(void);

/* Ask for a range of domain-wide labels, now and on each new connection. 0 gives it up. */
void zebra_link_set_range(mpls_label_t low, mpls_label_t high);
/* At once. While the link is down, it does nothing. */
struct Mplsx__Bypass;
void zebra_link_send_bypass(struct Mplsx__Bypass *bypass);

#endif
