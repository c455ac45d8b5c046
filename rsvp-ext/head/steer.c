// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/engine/forwarding.h"
#include "rsvp-ext/head/steer.h"
#include "rsvp-ext/wire/values.h"

DEFINE_MTYPE_STATIC(RSVPD, STEER, "RSVP steered traffic");

#define MAX_SHARING_TUNNELS 16

static int key_compare(const struct steer_key *a, const struct steer_key *b)
{
	return numcmp(a->source, b->source) ?: numcmp(a->prefix.prefix.s_addr, b->prefix.prefix.s_addr) ?: numcmp(a->prefix.prefixlen, b->prefix.prefixlen);
}

/* One without a tunnel comes before all with its key. */
static int steer_compare(const struct steer *a, const struct steer *b)
{
	return key_compare(&a->key, &b->key)
		       ?: strcmp(a->tunnel ? a->tunnel->name : "",
				 b->tunnel ? b->tunnel->name : "");
}

DECLARE_RBTREE_UNIQ(steers, struct steer, item, steer_compare);

static struct steers_head steers = INIT_RBTREE_UNIQ(steers);

#define each_with_key(steer, wanted)                                                               \
	for ((steer) = steers_find_gteq(&steers, &(struct steer){ .key = *(wanted) });             \
	     (steer) && !key_compare(&(steer)->key, wanted);                                       \
	     (steer) = steers_next(&steers, steer))

bool lsp_takes_source_labels(struct lsp *lsp)
{
	const struct leaf *leaf;

	if (lsp_is_tree(lsp))
		return false;
	each_leaf (lsp, leaf)
		return leaf->local ? forwarder_status()->processes_source_labels
				   : attribute_flags(leaf->attributes.span) &
					     FLAG_BIT(settings.code_points.source_label_bit);
	return false;
}

static bool has_reservation(const struct lsp *lsp)
{
	const struct branch *branch;

	frr_each (branches_const, &lsp->branches, branch)
		if (branch->reserved_count)
			return true;
	return false;
}

/* An inner tree's copies are those of the outer, with its own label below. */
static const struct replication *copies_of(const struct tunnel *tunnel)
{
	static struct replication replication;
	const struct tunnel *outer = tunnel_outer(tunnel);
	struct lsp *lsp = tunnel->current;

	if (!lsp || tunnel->is_outer || !has_reservation(lsp))
		return NULL;
	if (!lsp->over.kind) {
		lsp_copies(lsp, &replication);
		return &replication;
	}
	if (!outer || !outer->current ||
	    memcmp(&outer->current->session->id, &lsp->over.outer, sizeof(lsp->over.outer)) != 0)
		return NULL;
	lsp_copies(outer->current, &replication);
	for (size_t i = 0; i < replication.count; i++) {
		if (replication.copies[i].carrier)
			return NULL;
		replication.copies[i].upstream_label = lsp->upstream_label;
	}
	return replication.count ? &replication : NULL;
}

static void install_flow(const struct steer_key *key, bool was_active)
{
	in_addr_t group = key->prefix.prefix.s_addr;
	struct steer *steer;
	bool taken = false;

	each_with_key (steer, key) {
		const struct replication *replication = taken ? NULL : copies_of(steer->tunnel);
		const char *refusal =
			replication ? forwarder_set_route(key->source, group, replication) : NULL;

		if (refusal)
			zlog_warn("(%pI4, %pI4) is not steered into %s: %s", &key->source, &group,
				  steer->tunnel->name, refusal);
		strlcpy(steer->refusal, refusal ?: "", sizeof(steer->refusal));
		was_active |= steer->active;
		steer->active = replication;
		taken |= steer->active;
	}
	if (was_active && !taken)
		forwarder_set_route(key->source, group, NULL);
}

static void install_prefix(const struct steer_key *key, bool was_active)
{
	struct label_hop hops[MAX_SHARING_TUNNELS];
	bool all_capable = true;
	struct prefix prefix = {};
	struct steer *steer;
	size_t count = 0;

	each_with_key (steer, key) {
		struct lsp *lsp = steer->tunnel->current;

		was_active |= steer->active;
		steer->active = lsp && count < array_size(hops) && lsp_next_hop(lsp, &hops[count]);
		count += steer->active;
		all_capable &= !steer->active || lsp_takes_source_labels(lsp);
	}
	prefix_copy(&prefix, &key->prefix);
	if (count || was_active)
		zapi_set_route(&prefix, hops, count, count && all_capable);
}

static void install(const struct steer_key *key, bool was_active)
{
	(key->source ? install_flow : install_prefix)(key, was_active);
}

static uint32_t steering_digest(const struct tunnel *tunnel)
{
	uint32_t parts[3] = { zebra_generation };
	const struct replication *replication = tunnel->is_tree ? copies_of(tunnel) : NULL;
	struct label_hop hop;

	if (replication) {
		parts[1] = replication_digest(replication);
	} else if (!tunnel->is_tree && tunnel->current && lsp_next_hop(tunnel->current, &hop)) {
		parts[1] = digest_of(&hop, sizeof(hop));
		parts[2] = lsp_takes_source_labels(tunnel->current);
	}
	return digest_of(parts, sizeof(parts));
}

void steering_update(struct tunnel *tunnel)
{
	uint32_t digest = steering_digest(tunnel);
	const struct steer *steer;

	frr_each (tunnel_steers_const, &tunnel->steers, steer)
		if (digest != tunnel->steering_digest || *steer->refusal)
			install(&steer->key, false);
	tunnel->steering_digest = digest;
}

void steering_set(struct tunnel *tunnel, const struct steer_key *keys, size_t count)
{
	struct steer *steer;

	for (size_t i = 0; i < count; i++) {
		struct steer wanted = { .key = keys[i], .tunnel = tunnel };

		steer = steers_find(&steers, &wanted);
		if (!steer) {
			steer = memcpy(XMALLOC(MTYPE_STEER, sizeof(wanted)), &wanted,
				       sizeof(wanted));
			steers_add(&steers, steer);
			tunnel_steers_add_tail(&tunnel->steers, steer);
			install(&steer->key, false);
		}
		steer->listed = true;
	}
	frr_each_safe (tunnel_steers, &tunnel->steers, steer) {
		if (steer->listed) {
			steer->listed = false;
			continue;
		}
		steers_del(&steers, steer);
		tunnel_steers_del(&tunnel->steers, steer);
		install(&steer->key, steer->active);
		XFREE(MTYPE_STEER, steer);
	}
}

bool steering_count(struct lsp *lsp, struct traffic *sum)
{
	const struct steer *steer;
	struct label_hop hop;
	bool known = false;

	if (lsp != lsp->tunnel->current)
		return false;
	frr_each (tunnel_steers_const, &lsp->tunnel->steers, steer) {
		if (!steer->active)
			continue;
		if (!lsp_is_tree(lsp))
			return lsp_next_hop(lsp, &hop) && forwarder_count_imposition(sum, &hop);
		known |= forwarder_count_route(sum, steer->key.source,
					       steer->key.prefix.prefix.s_addr);
	}
	return known;
}
