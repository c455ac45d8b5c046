// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/jhash.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/assignment.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/forwarding.h"
#include "rsvp-ext/system/forwarder.h"
#include "rsvp-ext/system/labels.h"

DEFINE_MTYPE_STATIC(RSVPD, ACCEPTANCE, "RSVP accepted tunnel");

PREDECL_DLIST(acceptances);

/* A neighbour's context label or IP multicast tunnel, which its LSPs share. */
struct acceptance {
	struct acceptances_item item;
	struct port *port;
	struct carrier carrier;
	size_t users;
};

static int binding_compare(const struct upstream *a, const struct upstream *b)
{
	return numcmp(a->root, b->root) ?: numcmp(a->label, b->label);
}

static uint32_t binding_hash(const struct upstream *upstream)
{
	return jhash_2words(upstream->root, upstream->label, 0);
}

DECLARE_DLIST(acceptances, struct acceptance, item);
DECLARE_HASH(bindings, struct upstream, binding_item, binding_compare, binding_hash);

static struct acceptances_head acceptances = INIT_DLIST(acceptances);
static struct bindings_head bindings = INIT_HASH(bindings);

static bool carrier_equal(const struct carrier *a, const struct carrier *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

void assignment_choose(struct branch *branch)
{
	const struct neighbor *neighbor = branch->neighbor;
	struct lsp *lsp = branch->lsp;
	struct carrier carrier = lsp->over;
	/* Its inner trees take the one place for an upstream-assigned label in our stack. */
	bool is_outer = lsp->tunnel && (lsp->parameters.attribute_flags & ATTRIBUTE_OUT_OF_BAND);

	if (neighbor->port && lsp_is_tree(lsp) && neighbor->takes_upstream_labels &&
	    !branch->refused && !is_outer)
		carrier = port_carrier(neighbor->port);
	if (carrier.kind && !lsp->upstream_label)
		lsp->upstream_label = forwarder_take_upstream_label(0);
	if (!lsp->upstream_label)
		carrier = (struct carrier){};

	if (!neighbor->port && !carrier.kind) {
		branch_fail(branch, ERR_ROUTING, ROUTING_NO_LABEL, "zebra gave no upstream label");
	} else if (!carrier_equal(&carrier, &branch->carrier)) {
		branch->carrier = carrier;
		branch_start_over(branch, "the kind of label is changing");
	}
}

bool assignment_refused(struct branch *branch, const struct error_spec *error)
{
	const struct code_points *code_points = &settings.code_points;
	bool unknown = error->code == ERR_UNKNOWN_CLASS || error->code == ERR_UNKNOWN_CTYPE;
	uint8_t class = error->value >> 8;

	if (!branch->neighbor->port || !(branch->carrier.kind || branch->refused))
		return false;
	if (unknown ? class != code_points->upstream_label_class && class != CLASS_HOP
		    : error->code != ERR_ROUTING ||
			      error->value != code_points->upstream_error_value)
		return false;
	if (!branch->refused)
		zlog_warn(
			"%pI4 refuses the upstream-assigned label of %s (error %u/%u), and gets its own copy",
			&branch->neighbor->address, branch->lsp->name, error->code, error->value);
	branch->refused = true;
	lsp_touch(branch->lsp);
	return true;
}

void assignment_release(struct lsp *lsp)
{
	if (lsp->upstream_label)
		forwarder_return_upstream_label(lsp->upstream_label);
	lsp->upstream_label = 0;
}

static const char *carrier_problem(const struct port *port, const struct carrier *carrier)
{
	const struct acceptance *other;

	if (!address_is_unicast(carrier->source) || is_own_prefix(carrier->source, IPV4_MAX_BITLEN))
		return "the tunnel's source is no other router";
	if (carrier->kind == CARRIER_IP_MULTICAST)
		return IN_MULTICAST(ntohl(carrier->group)) ? NULL
							   : "the tunnel's destination is no group";
	if (!IS_MPLS_UNRESERVED_LABEL(carrier->context_label))
		return "the context label is reserved or out of range";
	if (carrier->context_label == forwarder_context_label(port->name))
		return "the context label is our own";
	frr_each (acceptances_const, &acceptances, other)
		if (other->port == port && other->carrier.context_label == carrier->context_label &&
		    other->carrier.source != carrier->source)
			return "the context label is another neighbor's";
	return NULL;
}

/* A neighbour has one context label on a LAN, so a new one replaces the old. */
static const char *acceptance_get(struct acceptance **result, struct port *port,
				  const struct carrier *carrier)
{
	const char *problem = carrier_problem(port, carrier);
	struct acceptance *acceptance;

	frr_each (acceptances, &acceptances, acceptance)
		if (acceptance->port == port && acceptance->carrier.source == carrier->source &&
		    acceptance->carrier.group == carrier->group)
			break;
	if (!problem && !(acceptance && carrier_equal(&acceptance->carrier, carrier)))
		problem = forwarder_accept(port, carrier, false);
	if (problem)
		return problem;
	if (!acceptance) {
		acceptance = XCALLOC(MTYPE_ACCEPTANCE, sizeof(*acceptance));
		acceptance->port = port;
		acceptances_add_tail(&acceptances, acceptance);
	}
	acceptance->carrier = *carrier;
	acceptance->users++;
	*result = acceptance;
	return NULL;
}

static void acceptance_put(struct acceptance *acceptance)
{
	if (!acceptance || --acceptance->users)
		return;
	forwarder_accept(acceptance->port, &acceptance->carrier, true);
	acceptances_del(&acceptances, acceptance);
	XFREE(MTYPE_ACCEPTANCE, acceptance);
}

/* The head of the outer tree, if that ends here and comes from the Path's sender; or 0. */
static in_addr_t outer_root(const struct rsvp_message *path)
{
	struct session *session = session_find(&path->hop.carrier.outer);
	struct leaf *leaf;
	struct lsp *lsp;

	if (!session || memcmp(&session->id, &path->session, sizeof(session->id)) == 0)
		return 0;
	frr_each (lsps, &session->lsps, lsp) {
		if (lsp->sender != path->hop.address &&
		    lsp->sender != path->descriptors[0].sender.address)
			continue;
		each_leaf (lsp, leaf)
			if (leaf->local)
				return lsp->sender;
	}
	return 0;
}

static void count_inner_user(const struct session_id *outer, int change)
{
	struct session *session = session_find(outer);
	struct lsp *lsp;

	session->inner_users += change;
	frr_each (lsps, &session->lsps, lsp)
		lsp_touch(lsp);
	session_free_if_idle(session);
}

void assignment_forget(struct upstream *upstream)
{
	forwarding_remove(upstream);
	if (upstream->carrier.kind)
		bindings_del(&bindings, upstream);
	else
		label_return(upstream->label);
	if (upstream->carrier.kind == CARRIER_P2MP_LSP)
		count_inner_user(&upstream->carrier.outer, -1);
	acceptance_put(upstream->acceptance);
	upstream->acceptance = NULL;
	upstream->carrier = (struct carrier){};
	upstream->root = 0;
	upstream->label = MPLS_INVALID_LABEL;
	lsp_touch(upstream->lsp);
}

static const char *label_problem(const struct upstream *upstream, const struct rsvp_message *path,
				 in_addr_t root)
{
	const struct upstream *holder = bindings_find(
		&bindings, &(struct upstream){ .root = root, .label = path->upstream_label });

	if (!forwarder_status()->forwards)
		return "label spaces need `mpls forwarding`";
	if (!path->session.p2mp)
		return "the LSP is no tree";
	if (!path->hop.carrier.kind)
		return "the Path names no tunnel";
	if (!root)
		return "the tunnel does not lead from the sender to this router";
	if (!IS_MPLS_UNRESERVED_LABEL(path->upstream_label))
		return "the label is reserved or out of range";
	return holder && holder != upstream ? "the label is another LSP's" : NULL;
}

const char *assignment_accept(struct upstream *upstream, struct port *port,
			      const struct rsvp_message *path)
{
	const struct carrier *carrier = &path->hop.carrier;
	bool in_tree = carrier->kind == CARRIER_P2MP_LSP;
	struct acceptance *acceptance = NULL;
	const char *problem;
	in_addr_t root;

	if (!path->has_upstream_label) {
		if (upstream->carrier.kind)
			assignment_forget(upstream);
		return NULL;
	}
	root = in_tree ? outer_root(path) : carrier->source;
	problem = label_problem(upstream, path, root);
	if (problem || (upstream->label == path->upstream_label && upstream->root == root &&
			carrier_equal(&upstream->carrier, carrier)))
		return problem;

	if (in_tree)
		count_inner_user(&carrier->outer, 1);
	else
		problem = acceptance_get(&acceptance, port, carrier);
	if (problem)
		return problem;
	assignment_forget(upstream);
	upstream->acceptance = acceptance;
	upstream->carrier = *carrier;
	upstream->root = root;
	upstream->label = path->upstream_label;
	bindings_add(&bindings, upstream);
	return NULL;
}

void assignments_replay(void)
{
	const struct acceptance *acceptance;
	struct branch *branch;
	struct lsp *lsp;

	/* Its first answer brings another replay. */
	if (!forwarder_is_present())
		return;
	frr_each (acceptances_const, &acceptances, acceptance)
		forwarder_accept(acceptance->port, &acceptance->carrier, false);
	each_lsp (lsp) {
		if (!lsp->upstream_label || forwarder_take_upstream_label(lsp->upstream_label))
			continue;
		lsp->upstream_label = 0;
		frr_each (branches, &lsp->branches, branch)
			if (branch->carrier.kind)
				branch_start_over(branch, "the upstream label was lost");
	}
}
