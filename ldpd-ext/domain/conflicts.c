// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/json_parts.h"
#include "ldpd-ext/domain/conflicts.h"
#include "ldpd-ext/domain/labels.h"
#include "ldpd-ext/domain/map.h"
#include "ldpd-ext/memory_group.h"

DEFINE_MTYPE_STATIC(LDPD_EXT, CONFLICT, "LDP domain-wide label conflict");

PREDECL_RBTREE_UNIQ(conflicts);

struct conflict {
	struct conflicts_item item;
	struct dwl_key key;
	const struct lde_nbr *peer;
	/* The peer refused our label. Otherwise we refused its, which the holder has here. */
	bool reported;
	mpls_label_t label;
	struct dwl_key holder;
	bool lasts;
};

static int conflict_compare(const struct conflict *a, const struct conflict *b)
{
	return dwl_key_compare(&a->key, &b->key)
		       ?: numcmp(a->peer->peerid, b->peer->peerid) ?: numcmp(a->reported, b->reported);
}

DECLARE_RBTREE_UNIQ(conflicts, struct conflict, item, conflict_compare);

static struct conflicts_head conflicts = INIT_RBTREE_UNIQ(conflicts);
/* Notifications that name no FEC to which we gave a domain-wide label. */
static uint64_t unmatched;

static struct conflict *conflict_get(struct conflict wanted)
{
	struct conflict *conflict = conflicts_find(&conflicts, &wanted);

	if (!conflict) {
		conflict = XMALLOC(MTYPE_CONFLICT, sizeof(*conflict));
		*conflict = wanted;
		conflicts_add(&conflicts, conflict);
	}
	return conflict;
}

static void notify(const struct conflict *conflict, uint32_t status, uint32_t message_id)
{
	struct notify_msg notification = { .status_code = status,
					   .msg_id = message_id,
					   .msg_type = htons(MSG_TYPE_LABELMAPPING),
					   .fec = map_of_key(&conflict->key, NO_LABEL) };

	if (!conflict->key.lm || CHECK_FLAG(conflict->peer->flags, PEER_CAPABLE))
		notification.flags = F_NOTIF_FEC;
	lde_imsg_compose_ldpe(IMSG_NOTIFICATION_SEND, conflict->peer->peerid, 0, &notification,
			      sizeof(notification));
}

static void end(struct conflict *conflict)
{
	zlog_notice("The conflict with %pI4 over domain-wide label %u for %s has ended",
		    &conflict->peer->id, conflict->label, dwl_key_text(&conflict->key));
	conflicts_del(&conflicts, conflict);
	XFREE(MTYPE_CONFLICT, conflict);
}

static void check_mapping(const struct dwl_fec *fec, const struct lde_map *mapping)
{
	const struct dwl_fec *holder = label_holder(mapping->map.label);
	struct conflict *conflict;

	if (!holder || holder == fec)
		return;
	conflict = conflict_get((struct conflict){ .key = fec->key, .peer = mapping->nexthop });
	conflict->lasts = true;
	conflict->holder = holder->key;
	if (conflict->label == mapping->map.label)
		return;
	conflict->label = mapping->map.label;
	zlog_warn(
		"Domain-wide label conflict: %pI4 advertises %u for %s, which is bound to %s here",
		&conflict->peer->id, conflict->label, dwl_key_text(&fec->key),
		dwl_key_text(&holder->key));
	notify(conflict, domain.settings.conflict_status, mapping->map.msg_id);
}

/* It has ended if we have another label by now, or the peer has taken this one after all. */
static bool report_stands(const struct conflict *conflict)
{
	const struct dwl_fec *fec = dwl_fec_find(&conflict->key);
	const struct lde_map *theirs;

	if (!fec || !fec->lib || fec->label != conflict->label)
		return false;
	theirs = mapping_of_peer(&fec->lib->downstream, conflict->peer);
	/* A capable peer says so itself, and may still have to withdraw such a mapping. */
	return CHECK_FLAG(conflict->peer->flags, PEER_CAPABLE) || !theirs ||
	       theirs->map.label != conflict->label;
}

void conflicts_review(void)
{
	struct conflict *conflict;
	struct lde_map *mapping;
	struct dwl_fec *fec;

	frr_each (conflicts, &conflicts, conflict)
		conflict->lasts = conflict->reported && report_stands(conflict);
	frr_each (dwl_fecs, &domain.fecs, fec)
		if (fec->lib)
			RB_FOREACH (mapping, lde_map_head, &fec->lib->downstream)
				check_mapping(fec, mapping);

	frr_each_safe (conflicts, &conflicts, conflict) {
		if (conflict->lasts)
			continue;
		if (!conflict->reported && CHECK_FLAG(conflict->peer->flags, PEER_CAPABLE))
			notify(conflict, S_SUCCESS, 0);
		end(conflict);
	}
}

void conflict_reported(const struct lde_nbr *peer, const struct conflict_news *news)
{
	const struct conflict wanted = { .key = news->key, .peer = peer, .reported = true };
	const struct dwl_fec *fec = news->key.prefix.family ? dwl_fec_find(&news->key) : NULL;
	struct conflict *conflict;

	if (news->ended) {
		conflict = fec ? conflicts_find(&conflicts, &wanted) : NULL;
		if (conflict)
			end(conflict);
		return;
	}
	if (!fec || !fec->label) {
		if (!unmatched++)
			zlog_warn(
				"%pI4 reports a conflict over no domain-wide label of ours; more such are only counted",
				&peer->id);
		return;
	}
	conflict = conflict_get(wanted);
	if (conflict->label != fec->label)
		zlog_warn("Domain-wide label conflict: %pI4 refuses our label %u for %s", &peer->id,
			  fec->label, dwl_key_text(&fec->key));
	conflict->label = fec->label;
}

void conflicts_forget_peer(const struct lde_nbr *peer)
{
	struct conflict *conflict;

	frr_each_safe (conflicts, &conflicts, conflict)
		if (conflict->peer == peer)
			end(conflict);
}

void conflicts_describe(json_object *json, mpls_label_t label)
{
	json_object *rows = add_array(json, "conflicts");
	const struct conflict *conflict;

	frr_each (conflicts_const, &conflicts, conflict) {
		json_object *row;

		if (label && label != conflict->label)
			continue;
		row = append_object(rows);
		json_object_int_add(row, "label", conflict->label);
		json_object_string_add(row, "fec", dwl_key_text(&conflict->key));
		json_object_string_addf(row, "neighbor", "%pI4", &conflict->peer->id);
		json_object_string_add(row, "notification",
				       conflict->reported ? "received" : "sent");
		if (!conflict->reported)
			json_object_string_add(row, "boundTo", dwl_key_text(&conflict->holder));
	}
	json_object_int_add(json, "unmatchedNotifications", (int64_t)unmatched);
}
