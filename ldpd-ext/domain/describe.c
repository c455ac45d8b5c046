// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/json_parts.h"
#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/conflicts.h"
#include "ldpd-ext/domain/describe.h"
#include "ldpd-ext/domain/labels.h"

static const char *const origins[] = {
	[OFFER_NONE] = "own",
	[OFFER_UNCLAIMED] = "unclaimed",
	[OFFER_CLAIMED] = "claimed",
	[OFFER_OWN] = "own",
};

static const char *const states[] = {
	[STATE_UNUSED] = "unused",
	[STATE_IN_USE] = "in use",
	[STATE_CONFLICT] = "conflict",
	[STATE_WAITING] = "waiting",
	[STATE_OUTSIDE_RANGE] = "outside the range",
	[STATE_NOT_EGRESS] = "not the egress",
	[STATE_NO_LABEL] = "no route or filtered",
};

static void add_range(json_object *json, const char *key, struct label_range range)
{
	json_object *object;

	if (!range.low)
		return;
	object = json_object_new_object();
	json_object_int_add(object, "low", range.low);
	json_object_int_add(object, "high", range.high);
	json_object_object_add(json, key, object);
}

static void describe_fec(json_object *row, const struct dwl_fec *fec, mpls_label_t label)
{
	const struct dwl_fec *holder = label_holder(label);

	if (label)
		json_object_int_add(row, "label", label);
	json_object_string_add(row, "fec", dwl_key_text(&fec->key));
	if (fec->offer.router.s_addr)
		json_object_string_addf(row, "router", "%pI4", &fec->offer.router);
	json_object_string_add(row, "origin", origins[fec->offer.kind]);
	json_object_string_add(row, "state", states[fec->state]);
	json_object_boolean_add(row, "intact", fec->intact);
	if (fec->lib && fec->lib->local_label != NO_LABEL)
		json_object_int_add(row, "localLabel", fec->lib->local_label);
	if (fec->state == STATE_CONFLICT && holder)
		json_object_string_add(row, "boundTo", dwl_key_text(&holder->key));
}

static void describe_peers(json_object *rows)
{
	struct lde_nbr *peer;

	RB_FOREACH (peer, nbr_tree, &lde_nbrs) {
		json_object *row = append_object(rows);

		json_object_string_addf(row, "neighbor", "%pI4", &peer->id);
		json_object_boolean_add(row, "lmAddress", CHECK_FLAG(peer->flags, PEER_CAPABLE));
		json_object_boolean_add(row, "targeted", CHECK_FLAG(peer->flags, PEER_TARGETED));
		add_range(row, "range", peer_range(peer));
	}
}

void domain_describe(json_object *json, mpls_label_t label)
{
	const char *clash = zebra_link_status()->range_clash;
	const struct dwl_fec *fec;
	json_object *rows;

	add_range(json, "configuredRange", domain.settings.range);
	add_range(json, "range", domain.range);
	if (*clash)
		json_object_string_add(json, "rangeClash", clash);
	json_object_boolean_add(json, "zebraAnswers", zebra_link_is_up());
	json_object_boolean_add(json, "php", !domain.settings.no_php);

	rows = add_array(json, "labels");
	frr_each (dwl_fecs_const, &domain.fecs, fec) {
		mpls_label_t its = fec->offer.label ?: fec->configured ? fec->configured_label : 0;

		if ((its || fec->configured) && (!label || label == its))
			describe_fec(append_object(rows), fec, its);
	}
	conflicts_describe(json, label);
	if (!label)
		describe_peers(add_array(json, "neighbors"));
}
