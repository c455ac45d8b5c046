/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The state of LSPs. A point-to-point LSP is a tree with one leaf.
 *
 *   session -- lsp -+- upstream   a previous hop, and the label that it sends us
 *                   +- branch     a next hop, and the label that we send it
 *                   +- state      one Path message: received, or made by the head
 *                       +- leaf     a destination in it, local or on a branch
 *                       +- output   the Path that it gives on one branch
 *
 * Messages and timers only record what happened and touch the LSP. reconcile.c
 * then brings routes, labels and messages in line, and alone frees anything but leaves.
 */
#ifndef RSVP_LSP_H
#define RSVP_LSP_H

#include "lib/mpls.h"
#include "lib/typesafe.h"

#include "rsvp-ext/engine/agenda.h"
#include "rsvp-ext/engine/neighbor.h"
#include "rsvp-ext/system/igp.h"
#include "rsvp-ext/system/timer.h"
#include "rsvp-ext/system/zapi.h"
#include "rsvp-ext/wire/decode.h"

#define LSP_NAME_SIZE 64

PREDECL_HASH(sessions);
PREDECL_DLIST(lsps);
PREDECL_DLIST(upstreams);
PREDECL_DLIST(branches);
PREDECL_DLIST(states);
PREDECL_DLIST(leaves);
PREDECL_DLIST(outputs);
PREDECL_HASH(bindings);

struct lsp;
struct tunnel;

/* What the engine needs of the tunnel that an LSP starts from. */
struct tunnel_handlers {
	/* One of its LSPs has been reconciled. */
	void (*lsp_changed)(struct tunnel *tunnel);
	/* Why the outer tree cannot take an inner LSP to this router; NULL if it can. */
	const char *(*outer_problem)(const struct lsp *inner, in_addr_t address);
};

/* A span that we own. */
struct blob {
	struct span span;
};

struct session {
	struct sessions_item item;
	struct session_id id;
	struct lsps_head lsps;
	/* Upstreams of other LSPs that arrive inside this tree. */
	size_t inner_users;
};

/* What all Path messages of an LSP agree on. It has no padding. */
struct lsp_parameters {
	/* kbit/s. */
	uint64_t bandwidth;
	uint32_t attribute_flags;
	uint8_t setup, hold, session_flags, unused;
};

struct lsp {
	struct lsps_item item;
	struct agenda_entry touched;
	struct session *session;
	in_addr_t sender;
	uint16_t id;
	char name[LSP_NAME_SIZE];
	struct lsp_parameters parameters;
	/* That of the last Resv; 0 before one. */
	uint32_t style;

	struct upstreams_head upstreams;
	struct branches_head branches;
	struct states_head states;
	size_t leaf_count;
	/* The one whose packets are preferred, where branches have merged again. */
	struct upstream *active;
	/* What we assign upstream, the same on every branch; or 0. */
	mpls_label_t upstream_label;
	/* A leaf waits, or has failed here. */
	bool unsettled;
	/* It had a local leaf when it was last reconciled. */
	bool ends_here;

	/* At the head. The tunnel keeps the LSP until it sets this to NULL. */
	struct tunnel *tunnel;
	const struct tunnel_handlers *tunnel_handlers;
	/* Of kind CARRIER_P2MP_LSP if it runs inside another tree. */
	struct carrier over;
	bool has_better_route;
	uint16_t last_group_id;

	struct {
		uint64_t path_received, path_sent, resv_received, resv_sent, errors;
	} counters;
};

/* What zebra has for an upstream's label. */
struct installed {
	/* 0 for nothing. */
	mpls_label_t label;
	in_addr_t root;
	uint32_t digest, generation;
};

struct upstream {
	struct upstreams_item item;
	struct served_item neighbor_item;
	struct lsp *lsp;
	struct neighbor *neighbor;
	uint32_t handle;
	size_t state_count;
	/* Ours, or MPLS_INVALID_LABEL. With a carrier, the neighbour's, in the space of root. */
	mpls_label_t label;
	struct carrier carrier;
	in_addr_t root;
	struct bindings_item binding_item;
	struct acceptance *acceptance;
	/* One of its leaves can be reached. */
	bool ready;
	struct installed installed;
};

/* The bandwidth that a branch holds on its port. */
struct claim {
	uint64_t bandwidth;
	uint8_t hold;
	bool admitted, shared;
	/* One copy serves all such branches of the LSP on the port. */
	bool multicast;
};

struct branch {
	struct branches_item item;
	struct used_item neighbor_item;
	struct admitted_item port_item;
	struct lsp *lsp;
	struct neighbor *neighbor;
	size_t leaf_count, reserved_count, output_count;
	/* The neighbour's, while a leaf is reserved. With a carrier, the LSP's upstream label
	 * serves. */
	mpls_label_t label;
	struct carrier carrier;
	/* The neighbour has refused our upstream-assigned label. */
	bool refused;
	/* It has reported a lost route. */
	bool lost_route;
	struct claim claim;
	/* Whose packets it gets; NULL at the head. Only good during forwarding_update(). */
	struct upstream *feeder;
};

struct state {
	struct states_item item;
	struct lsp *lsp;
	/* Both NULL at the head. The port is where it arrived. */
	struct upstream *upstream;
	struct port *port;
	struct sub_group group;
	struct blob message;
	uint8_t ttl;
	/* It has no leaves and only awaits its PathTear. */
	bool dead;
	/* A PathTear has taken leaves that its message still lists. */
	bool torn;
	struct leaves_head leaves;
	struct outputs_head outputs;

	struct timer timer;
	msec_t received_at, expires_at;
	/* Of the last Resv; 0 to send the next at once. */
	uint32_t resv_digest;
	msec_t resv_due;
};

enum leaf_failure {
	FAILED_NOT,
	/* It is tried again at the next refresh or change. */
	FAILED_HERE,
	/* At the head, which tries again after its back-off. */
	FAILED_DOWNSTREAM,
};

struct leaf {
	struct leaves_item item;
	struct state *state;
	in_addr_t destination;
	/* The explicit route as it came, and how much of it names this router. */
	struct blob route;
	size_t route_used;
	struct igp_watch watch;

	/* At most one of these three. */
	bool local;
	struct branch *branch;
	enum leaf_failure failure;
	/* The last error, until it comes up; and what we know beyond its code. */
	struct error_spec error;
	const char *detail;

	/* A Resv came for it, and one went upstream. */
	bool reserved, advertised;
	msec_t resv_expires_at;
	/* From the Resv: bodies, and whole objects to pass on. */
	struct blob flowspec, record, attributes, passed_on;
	/* Scratch, while a changed Path is compared with the old. */
	bool listed;
};

struct output {
	struct outputs_item item;
	struct branch *branch;
	in_addr_t destination;
	/* As for a Resv. */
	uint32_t digest;
	msec_t due;
	/* Until an unanswered Path is sent again. */
	uint32_t patience;
};

int session_compare(const struct session *a, const struct session *b);
uint32_t session_hash(const struct session *session);
DECLARE_HASH(sessions, struct session, item, session_compare, session_hash);
DECLARE_DLIST(lsps, struct lsp, item);
DECLARE_DLIST(upstreams, struct upstream, item);
DECLARE_DLIST(served, struct upstream, neighbor_item);
DECLARE_DLIST(branches, struct branch, item);
DECLARE_DLIST(used, struct branch, neighbor_item);
DECLARE_DLIST(states, struct state, item);
DECLARE_DLIST(leaves, struct leaf, item);
DECLARE_DLIST(outputs, struct output, item);

extern struct sessions_head sessions;

#define each_lsp(lsp)                                                                              \
	for (struct session *session_ = sessions_first(&sessions); session_;                       \
	     session_ = sessions_next(&sessions, session_))                                        \
		frr_each (lsps, &session_->lsps, lsp)
#define each_leaf(lsp, each)                                                                       \
	for (struct state *state_ = states_first(&(lsp)->states); state_;                          \
	     state_ = states_next(&(lsp)->states, state_))                                         \
		for ((each) = leaves_first(&state_->leaves); (each);                               \
		     (each) = leaves_next(&state_->leaves, (struct leaf *)(each)))

bool span_equal(struct span a, struct span b);
/* Returns whether it changed. */
bool blob_set(struct blob *blob, struct span value);
/* Never 0. */
uint32_t digest_of(const void *data, size_t size);

struct session *session_find(const struct session_id *id);
void session_free_if_idle(struct session *session);

struct lsp *lsp_find(const struct session_id *id, const struct sender *sender);
struct lsp *lsp_get(const struct session_id *id, const struct sender *sender);
void lsp_free(struct lsp *lsp);
struct lsp_parameters parameters_of(const struct rsvp_message *path);
uint32_t lsp_style(const struct lsp *lsp);

struct upstream *upstream_find(struct lsp *lsp, const struct neighbor *neighbor);
struct upstream *upstream_new(struct lsp *lsp, struct neighbor *neighbor);
void upstream_move(struct upstream *upstream, struct neighbor *neighbor);
void upstream_free(struct upstream *upstream);

struct branch *branch_find(struct lsp *lsp, const struct neighbor *neighbor);
struct branch *branch_new(struct lsp *lsp, struct neighbor *neighbor);
void branch_free(struct branch *branch);

struct state *state_find(struct lsp *lsp, const struct upstream *upstream, struct sub_group group);
struct state *state_new(struct lsp *lsp, struct upstream *upstream, struct sub_group group);
/* Take over a Path that is new or has changed, and its leaves. */
void state_set_path(struct state *state, const struct rsvp_message *path, struct port *port);
/* It lasts until the next call. */
const struct rsvp_message *state_path(const struct state *state);
struct sender state_sender(const struct state *state);
void state_drop(struct state *state);
void state_free(struct state *state);

struct output *output_get(struct state *state, struct branch *branch);
void output_free(struct state *state, struct output *output);

struct leaf *state_leaf(struct state *state, in_addr_t destination);
void leaf_free(struct leaf *leaf);
void leaf_set_branch(struct leaf *leaf, struct branch *branch);
void leaf_set_reserved(struct leaf *leaf, bool reserved);
void leaf_share_reservation(struct leaf *leaf, const struct leaf *twin);

/* Have it reconciled soon. */
static inline void lsp_touch(struct lsp *lsp)
{
	agenda_put(&lsp->touched);
}

static inline bool leaf_is_up(const struct leaf *leaf)
{
	return leaf->local || leaf->reserved;
}

static inline bool lsp_is_tree(const struct lsp *lsp)
{
	return lsp->session->id.p2mp;
}

static inline bool group_equal(struct sub_group a, struct sub_group b)
{
	return a.originator == b.originator && a.id == b.id;
}

#endif
