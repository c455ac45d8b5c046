/* SPDX-License-Identifier: GPL-2.0-or-later */
/* LSPs and routes that lde installs itself. The parent passes them on, in order with ldpd's. */
#ifndef MPLSX_LDP_DOMAIN_ZAPI_H
#define MPLSX_LDP_DOMAIN_ZAPI_H

#include "lib/mpls.h"
#include "lib/prefix.h"

#include "dataplane/tables.h"

#define OUT_HOPS_MAX 16

struct out_hop {
	struct ipaddr gateway;
	/* 0 to go by the gateway's subnet. */
	ifindex_t ifindex;
	mpls_label_t label;
	/* We are the penultimate hop, and leave the label out. */
	bool pop;
};

struct out_hops {
	size_t count;
	struct out_hop hops[OUT_HOPS_MAX];
};

/* The labels of a source route. */
struct stack {
	struct out_hops first;
	/* Those under the first. */
	size_t depth;
	mpls_label_t labels[MPLSX_MAX_PUSH];
	/* The last hop's router, and whether to give it a source label. */
	struct in_addr end;
	bool source_labels;
};

bool out_hops_same(const struct out_hops *a, const struct out_hops *b);
bool stack_same(const struct stack *a, const struct stack *b);
/* What goes on the wire to one of its first hops, outermost first. Returns how many. */
size_t stack_labels(const struct stack *stack, const struct out_hop *first, bool pop,
		    mpls_label_t labels[MPLSX_MAX_PUSH]);

/* In lde. */
void zapi_lsp_pop(mpls_label_t label);
void zapi_lsp_set(mpls_label_t label, const struct out_hops *hops);
void zapi_lsp_delete(mpls_label_t label);
/* NULL removes the route. */
void zapi_steer(const struct prefix *prefix, const struct stack *stack);

/* In the parent. */
void zapi_relay_start(void);

#endif
