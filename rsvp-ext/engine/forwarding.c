// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/failure.h"
#include "rsvp-ext/engine/forwarding.h"
#include "rsvp-ext/system/labels.h"

uint32_t zebra_generation;

bool lsp_next_hop(struct lsp *lsp, struct label_hop *hop)
{
	const struct branch *branch;

	frr_each (branches_const, &lsp->branches, branch) {
		if (branch->reserved_count) {
			*hop = (struct label_hop){ branch->neighbor->port->ifindex,
						   branch->neighbor->address, branch->label };
			return true;
		}
	}
	return false;
}

/* One copy serves all branches with a carrier on a port, and the first stands for them. */
static bool stands_for_port(const struct branch *branch)
{
	const struct branch *first;

	frr_each (branches_const, &branch->lsp->branches, first)
		if (first->reserved_count && first->carrier.kind &&
		    first->neighbor->port == branch->neighbor->port)
			break;
	return first == branch;
}

static void copies_fed_by(const struct upstream *feeder, struct lsp *lsp,
			  struct replication *replication)
{
	const struct branch *branch;

	memset(replication, 0, offsetof(struct replication, copies));
	frr_each (branches_const, &lsp->branches, branch) {
		const struct neighbor *neighbor = branch->neighbor;

		if (!branch->reserved_count || !neighbor->port || branch->feeder != feeder)
			continue;
		if (!branch->carrier.kind)
			replication->copies[replication->count++] =
				(struct copy){ neighbor->port, .gateway = neighbor->address,
					       .label = branch->label };
		else if (stands_for_port(branch))
			replication->copies[replication->count++] =
				(struct copy){ neighbor->port, branch->carrier.kind,
					       .label = MPLS_LABEL_IMPLICIT_NULL,
					       .upstream_label = lsp->upstream_label };
	}
}

void lsp_copies(struct lsp *lsp, struct replication *replication)
{
	copies_fed_by(NULL, lsp, replication);
}

uint32_t replication_digest(const struct replication *replication)
{
	return digest_of(replication, offsetof(struct replication, copies) +
					      replication->count * sizeof(struct copy));
}

void forwarding_remove(struct upstream *upstream)
{
	struct installed *installed = &upstream->installed;

	if (installed->label && lsp_is_tree(upstream->lsp))
		forwarder_set_entry(installed->root, installed->label, NULL);
	else if (installed->label)
		zapi_remove_lsp(installed->label);
	*installed = (struct installed){};
}

/* Returns whether zebra needs telling. */
static bool note_installed(struct upstream *upstream, uint32_t digest)
{
	struct installed wanted = { upstream->label, upstream->root, digest, zebra_generation };
	bool changed = memcmp(&wanted, &upstream->installed, sizeof(wanted)) != 0;

	upstream->installed = wanted;
	return changed;
}

static void fail_upstream(struct upstream *upstream, uint16_t value, const char *detail)
{
	struct leaf *leaf;

	upstream->ready = false;
	each_leaf (upstream->lsp, leaf)
		if (leaf->state->upstream == upstream && leaf_is_up(leaf))
			leaf_fail(leaf, ERR_ROUTING, value, detail);
}

static void choose_label(struct upstream *upstream, bool ends_here)
{
	const struct lsp *lsp = upstream->lsp;

	if (upstream->carrier.kind)
		return;
	if (ends_here && !lsp_is_tree(lsp) &&
	    !(lsp->parameters.attribute_flags & ATTRIBUTE_NO_PHP)) {
		forwarding_remove(upstream);
		label_return(upstream->label);
		upstream->label = settings.explicit_null ? MPLS_LABEL_IPV4_EXPLICIT_NULL
							 : MPLS_LABEL_IMPLICIT_NULL;
	} else if (!IS_MPLS_UNRESERVED_LABEL(upstream->label)) {
		upstream->label = label_take();
		if (upstream->label == MPLS_INVALID_LABEL)
			fail_upstream(upstream, ROUTING_NO_LABEL, NULL);
	}
}

static void install_swap(struct upstream *upstream)
{
	struct installed old = upstream->installed;
	struct label_hop hop = { .label = MPLS_LABEL_IMPLICIT_NULL };
	uint32_t digest;

	if (!IS_MPLS_UNRESERVED_LABEL(upstream->label))
		return;
	if (!lsp_next_hop(upstream->lsp, &hop))
		hop.ifindex = ifname2ifindex("lo", VRF_DEFAULT);
	digest = digest_of(&hop, sizeof(hop));
	if (note_installed(upstream, digest))
		zapi_set_lsp(upstream->label, &hop, old.label && old.digest != digest);
}

static void install_tree(struct upstream *upstream, bool ends_here)
{
	static struct replication replication;
	struct lsp *lsp = upstream->lsp;
	const char *problem;

	copies_fed_by(upstream, lsp, &replication);
	/* RFC 6511: what a tree with this flag carries means nothing until we are told. */
	if (ends_here && lsp->session->inner_users)
		replication.inner_root = lsp->sender;
	else
		replication.deliver =
			ends_here && !(lsp->parameters.attribute_flags & ATTRIBUTE_OUT_OF_BAND);

	if (!replication.count && !replication.deliver && !replication.inner_root) {
		forwarding_remove(upstream);
		return;
	}
	if (!note_installed(upstream, replication_digest(&replication)))
		return;
	problem = forwarder_set_entry(upstream->root, upstream->label, &replication);
	if (!problem)
		return;
	zlog_warn("Label %u of %s is not installed: %s", upstream->label, lsp->name, problem);
	forwarding_remove(upstream);
	fail_upstream(upstream,
		      upstream->carrier.kind ? settings.code_points.upstream_error_value
					     : ROUTING_NO_LABEL,
		      "zebra refused the label");
}

static void choose_active(struct lsp *lsp)
{
	struct upstream *upstream;

	if (lsp->active && lsp->active->ready)
		return;
	lsp->active = NULL;
	frr_each (upstreams, &lsp->upstreams, upstream)
		if (upstream->ready && !lsp->active)
			lsp->active = upstream;
}

/*
 * RFC 4875 section 18: a branch takes packets from one upstream, which must have a leaf on it.
 * Otherwise two routers at which branches cross could each wait for the other's packets.
 * Returns the upstream that feeds the local leaf.
 */
static struct upstream *choose_feeders(struct lsp *lsp)
{
	struct upstream *local = NULL;
	struct branch *branch;
	struct leaf *leaf;

	frr_each (branches, &lsp->branches, branch)
		branch->feeder = NULL;
	each_leaf (lsp, leaf) {
		struct upstream *upstream = leaf->state->upstream, **feeder;

		if (!leaf_is_up(leaf))
			continue;
		feeder = leaf->local ? &local : &leaf->branch->feeder;
		if (!*feeder || upstream == lsp->active)
			*feeder = upstream;
	}
	return local;
}

/* The active upstream comes last, so that what it takes over is not sent twice. */
static void install_trees(struct lsp *lsp)
{
	const struct upstream *local = choose_feeders(lsp);
	struct upstream *upstream;

	frr_each (upstreams, &lsp->upstreams, upstream)
		if (upstream->ready && upstream != lsp->active)
			install_tree(upstream, upstream == local);
	install_tree(lsp->active, lsp->active == local);
}

void forwarding_update(struct lsp *lsp)
{
	struct upstream *upstream;
	bool ends_here = false;
	struct leaf *leaf;

	frr_each (upstreams, &lsp->upstreams, upstream)
		upstream->ready = false;
	each_leaf (lsp, leaf) {
		ends_here |= leaf->local;
		if (leaf->state->upstream && leaf_is_up(leaf))
			leaf->state->upstream->ready = true;
	}
	frr_each (upstreams, &lsp->upstreams, upstream)
		if (upstream->ready)
			choose_label(upstream, ends_here);

	/* The trees inside it must learn that it is gone. */
	if (lsp->ends_here && !ends_here && lsp->session->inner_users)
		review_everything();
	lsp->ends_here = ends_here;

	choose_active(lsp);
	frr_each (upstreams, &lsp->upstreams, upstream)
		if (!upstream->ready)
			forwarding_remove(upstream);
	if (lsp->active && lsp_is_tree(lsp))
		install_trees(lsp);
	else if (lsp->active)
		install_swap(lsp->active);
}
