/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The sources of the traffic matrix: who has which source label, and what they sent. */
#ifndef MPLSX_SOURCE_H
#define MPLSX_SOURCE_H

#include "lib/ipaddr.h"
#include "lib/mpls.h"
#include "lib/typerb.h"
#include "lib/typesafe.h"

#include "dataplane/tables.h"
#include "zebra-mplsctx/owner.h"

PREDECL_RBTREE_UNIQ(sources);
PREDECL_DLIST(bindings);

/* One owner's word that a router has a source label. zebra's own is this router's. */
struct binding {
	struct bindings_item item;
	struct ipaddr address;
	struct owner owner;
};

DECLARE_DLIST(bindings, struct binding, item);

struct source {
	struct sources_item item;
	mpls_label_t label;
	struct bindings_head bindings;
	/* For room in the table, and is not among the sources until then. */
	bool waits;
	/* Two routers claim the label. */
	bool conflict;
	/* Without bindings it stays for the hold time, so that a flap does not zero its counts. */
	time_t unbound_since;
	struct mplsx_counter sample;
	uint64_t packets_per_second;
	uint64_t bits_per_second;
};

int source_compare(const struct source *a, const struct source *b);
DECLARE_RBTREE_UNIQ(sources, struct source, item, source_compare);

extern struct sources_head sources;

/*
 * Returns NULL, or why it was refused, and logs that for the configuration.
 * One that only lacks room takes effect when there is some.
 */
const char *source_bind(mpls_label_t label, const struct ipaddr *address, struct owner owner);
void source_unbind(mpls_label_t label, const struct ipaddr *address, struct owner owner);
void sources_unbind_owned(struct owner owner);

struct source *source_find(mpls_label_t label);
/* NULL if it has no binding or a conflict. */
const struct ipaddr *source_router(const struct source *source);
const char *binding_origin(const struct binding *binding);

/* label may be MPLSX_UNKNOWN_SOURCE. */
struct mplsx_counter source_counter(mpls_label_t label);

struct source_lsp {
	struct mplsx_source_lsp key;
	struct mplsx_counter counter;
};

/* What every source sent on each LSP, sorted by source, as a darr for the caller to free. */
struct source_lsp *source_lsps_read(void);
void sources_clear(void);

/* Tell a back end that has just started. */
void sources_write_all(void);
void source_adopt(mpls_label_t label);
void sources_finish(void);

#endif
