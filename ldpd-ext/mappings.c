// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"
#include "ldpd/lde.h"

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/mappings.h"
#include "ldpd-ext/memory_group.h"
#include "ldpd-ext/source/bindings.h"
#include "ldpd-ext/tlv_set.h"

/*
 * The module_data of an lde_map is the tlv_set that was received or sent. That
 * of a fec_node is a fec_state.
 */
DEFINE_MTYPE_STATIC(LDPD_EXT, FEC_STATE, "LDP FEC extensions");

PREDECL_DLIST(fec_queue);

struct fec_state {
	struct fec_queue_item item;
	struct fec_node *fn;
	bool zebra_has_capable;
};

DECLARE_DLIST(fec_queue, struct fec_state, item);

static struct fec_queue_head changed = INIT_DLIST(changed);
static const struct mappings_callbacks *user;
static struct event *review_event;
static struct source_settings settings;
static uint64_t malformed_mappings;

static bool is_prefix(const struct fec *fec)
{
	return fec->type == FEC_TYPE_IPV4 || fec->type == FEC_TYPE_IPV6;
}

static bool is_null(mpls_label_t label)
{
	return label <= MPLS_LABEL_RESERVED_MAX;
}

static bool any_next_hop_has(const struct fec_node *fn, uint8_t flag)
{
	const struct fec_nh *hop;

	LIST_FOREACH(hop, &fn->nexthops, entry)
	if (hop->flags & flag)
		return true;
	return false;
}

static struct source_binding own_binding(void)
{
	const struct zebra_status *status = zebra_link_status();

	return (struct source_binding){ status->source_label, status->address };
}

/* Not by the next hop's remote_label, which ldpd sets only after it has advertised. */
static void add_next_hop(struct downstream *sum, struct fec_node *fn, struct fec_nh *hop)
{
	size_t before = sum->mappings;
	struct lde_map *me;

	RB_FOREACH (me, lde_map_head, &fn->downstream)
		if (me->map.label != NO_LABEL &&
		    lde_address_find(me->nexthop, hop->af, &hop->nexthop))
			downstream_add(sum, tlv_set_tlvs(me->module_data), settings.types);
	if (sum->mappings == before)
		downstream_add(sum, (struct tlvs){}, settings.types);
}

/* Returns the first next hop that lacks the capability. */
static const struct fec_nh *add_next_hops(struct downstream *sum, struct fec_node *fn)
{
	struct fec_nh *hop, *obstacle = NULL;

	downstream_start(sum);
	LIST_FOREACH(hop, &fn->nexthops, entry)
	{
		add_next_hop(sum, fn, hop);
		if (!sum->capable && !obstacle)
			obstacle = hop;
	}
	return obstacle;
}

/* By the label of the mapping itself: a peer that holds a null label makes us the egress. */
static struct tlv_set *tlvs_to_send(struct fec_node *fn, mpls_label_t label)
{
	const struct domain_say domain = user->say(fn);
	struct tlvs more = domain.tlvs, one;
	struct tlv_buffer out;

	if (is_null(label) || domain.egress) {
		struct source_binding own = own_binding();

		/* Connected FECs are few, and no routed one has to follow a new label. */
		rules_egress(&out, &settings, zebra_link_status()->processes_source_labels,
			     any_next_hop_has(fn, F_FEC_NH_CONNECTED) ? &own : NULL);
	} else {
		struct downstream sum;

		add_next_hops(&sum, fn);
		rules_transit(&out, &settings, &sum);
	}
	while (tlvs_take(&more, &one))
		tlv_append(&out, one);
	return tlv_set_get(tlvs_of(&out));
}

static bool is_being_withdrawn(struct lde_map *me)
{
	const struct lde_wdraw *withdraw =
		(struct lde_wdraw *)fec_find(&me->nexthop->sent_wdraw, &me->fec);

	/* A wildcard withdraw of null labels is noted on every FEC, and only its last label. */
	return withdraw && (is_null(me->map.label) || !is_null(withdraw->label));
}

/* Not by lde_send_labelmapping(): ordered control would leave some peers with the old TLVs. */
static bool advertise_again(struct fec_node *fn)
{
	struct lde_map *me;
	bool sent = false;

	RB_FOREACH (me, lde_map_head, &fn->upstream) {
		struct tlv_set *set = tlvs_to_send(fn, me->map.label);

		if (set != me->module_data && !is_being_withdrawn(me)) {
			struct map map = me->map;

			UNSET_FLAG(map.flags, F_MAP_REQ_ID);
			lde_send_map(me->nexthop, fn, &map, false);
			sent = true;
		}
		tlv_set_put(set);
	}
	return sent;
}

void mapping_withdraw(const struct lde_map *sent)
{
	uint32_t peer = sent->nexthop->peerid;
	struct map map = sent->map;

	map.flags = 0;
	lde_imsg_compose_ldpe(IMSG_MAPPING_ADD_END, peer, 0, NULL, 0);
	lde_imsg_compose_ldpe(IMSG_WITHDRAW_ADD, peer, 0, &map, sizeof(map));
	lde_imsg_compose_ldpe(IMSG_WITHDRAW_ADD_END, peer, 0, NULL, 0);
}

static void replace_label(struct fec_node *fn, struct lde_map *me)
{
	/* ldpd's own Withdraw names the new label, and so leaves the peer with the old one. */
	bool ends =
		fn->local_label == NO_LABEL || LIST_EMPTY(&fn->nexthops) || is_being_withdrawn(me);
	struct map map = me->map;

	/* By RFC 5036 (LMp.10a) it would release the new label. ldpd releases the old one. */
	if (ends || !CHECK_FLAG(me->nexthop->flags, PEER_CAPABLE))
		mapping_withdraw(me);
	map.flags = 0;
	map.label = fn->local_label;
	if (!ends)
		lde_send_map(me->nexthop, fn, &map, true);
}

void mappings_announce_label(struct fec_node *fn)
{
	struct lde_nbr *peer;

	RB_FOREACH (peer, nbr_tree, &lde_nbrs) {
		struct lde_map *me = (struct lde_map *)fec_find(&peer->sent_map, &fn->fec);

		if (me && me->map.label != fn->local_label)
			replace_label(fn, me);
		else if (!me && fn->local_label != NO_LABEL && !LIST_EMPTY(&fn->nexthops))
			lde_send_labelmapping(peer, fn, true);
	}
	mappings_review_later(fn);
}

static void tell_zebra(struct fec_state *state, bool capable)
{
	struct prefix prefix;

	if (capable == state->zebra_has_capable)
		return;
	state->zebra_has_capable = capable;
	lde_fec2prefix(&state->fn->fec, &prefix);
	zebra_link_send_fec(&prefix, capable);
}

static void review(struct event *event)
{
	struct fec_state *state;
	struct downstream sum;
	struct lde_nbr *peer;
	bool sent = false;

	while ((state = fec_queue_pop(&changed))) {
		/* Half of a new route has arrived. The rest brings the FEC here again. */
		if (any_next_hop_has(state->fn, F_FEC_NH_NEW))
			continue;
		add_next_hops(&sum, state->fn);
		tell_zebra(state, settings.enabled && sum.capable);
		sent |= advertise_again(state->fn);
	}

	/* Ahead of the labels of a new path, which reach zebra through the parent. */
	zebra_link_flush();
	if (sent)
		RB_FOREACH (peer, nbr_tree, &lde_nbrs)
			lde_imsg_compose_ldpe(IMSG_MAPPING_ADD_END, peer->peerid, 0, NULL, 0);
}

static int review_later(struct fec_node *fn)
{
	struct fec_state *state = fn->module_data;

	if (!is_prefix(&fn->fec))
		return 0;
	if (!state) {
		state = fn->module_data = XCALLOC(MTYPE_FEC_STATE, sizeof(*state));
		state->fn = fn;
	}
	if (!fec_queue_anywhere(state))
		fec_queue_add_tail(&changed, state);
	event_add_event(master, review, NULL, 0, &review_event);
	return 0;
}

void mappings_review_later(struct fec_node *fn)
{
	review_later(fn);
}

static void review_all_later(void)
{
	struct fec *fec;

	RB_FOREACH (fec, fec_tree, &ft)
		review_later((struct fec_node *)fec);
}

static int fec_deleting(struct fec_node *fn)
{
	struct fec_state *state = fn->module_data;

	if (!state)
		return 0;
	tell_zebra(state, false);
	if (fec_queue_anywhere(state))
		fec_queue_del(&changed, state);
	XFREE(MTYPE_FEC_STATE, fn->module_data);
	return 0;
}

static struct source_tlvs understand(const struct tlv_set *set, const struct source_settings *how)
{
	return how->enabled ? tlvs_decode(tlv_set_tlvs(set), how->types) : (struct source_tlvs){};
}

/* Hold first, so that zebra hears nothing of a binding that stays. */
static void replace_binding(struct source_tlvs before, struct source_tlvs after)
{
	bindings_hold(&after.binding);
	bindings_release(&before.binding);
}

static int mapping_received(struct fec_node *fn, struct lde_map *me, const struct map_tlvs *tlvs)
{
	struct source_tlvs said;
	struct tlv_set *set;

	if (!is_prefix(&fn->fec))
		return 0;
	set = tlv_set_get((struct tlvs){ tlvs->data, tlvs->len });
	said = understand(set, &settings);
	if (said.malformed && !malformed_mappings++)
		zlog_warn("Ignoring a malformed source label TLV from %pI4; more are only counted",
			  &me->nexthop->id);

	replace_binding(understand(me->module_data, &settings), said);
	tlv_set_put(me->module_data);
	me->module_data = set;
	user->received(fn, me);
	return review_later(fn);
}

static int mapping_sending(struct fec_node *fn, struct lde_map *me, const struct map *map,
			   struct map_tlvs *tlvs)
{
	struct tlv_set *set;
	bool repeats;

	if (!is_prefix(&fn->fec))
		return 0;
	if (me->module_data && user->say(fn).settling && !CHECK_FLAG(map->flags, F_MAP_REQ_ID))
		return 1;
	set = tlvs_to_send(fn, map->label);
	repeats = set == me->module_data && map->label == me->map.label &&
		  !CHECK_FLAG(map->flags, F_MAP_REQ_ID);
	tlv_set_put(me->module_data);
	me->module_data = set;

	*tlvs = (struct map_tlvs){ tlv_set_tlvs(set).data, tlv_set_tlvs(set).size };
	return settings.enabled && repeats;
}

static int mapping_deleting(struct lde_map *me)
{
	struct fec_node *fn = (struct fec_node *)fec_find(&ft, &me->fec);

	if (fn && me->head == &fn->downstream) {
		replace_binding(understand(me->module_data, &settings), (struct source_tlvs){});
		review_later(fn);
	}
	tlv_set_put(me->module_data);
	return 0;
}

void mappings_zebra_changed(void)
{
	bindings_tell_zebra(false);
	review_all_later();
}

void mappings_replay(void)
{
	struct fec *fec;

	RB_FOREACH (fec, fec_tree, &ft) {
		struct fec_state *state = ((struct fec_node *)fec)->module_data;

		if (state)
			state->zebra_has_capable = false;
	}
	bindings_tell_zebra(true);
	review_all_later();
}

void mappings_configure(const struct source_settings *next)
{
	struct lde_nbr *peer;
	struct fec *fec;

	RB_FOREACH (peer, nbr_tree, &lde_nbrs) {
		RB_FOREACH (fec, fec_tree, &peer->recv_map) {
			const struct tlv_set *set = ((struct lde_map *)fec)->module_data;

			replace_binding(understand(set, &settings), understand(set, next));
		}
	}
	settings = *next;
	review_all_later();
}

bool mappings_signal_source_labels(void)
{
	return settings.enabled;
}

void mappings_summarize(struct source_summary *summary)
{
	summary->settings = settings;
	summary->zebra_answers = zebra_link_is_up();
	summary->processes = zebra_link_status()->processes_source_labels;
	summary->own = own_binding();
	summary->malformed = malformed_mappings;
}

bool mappings_describe(struct fec_node *fn, struct source_fec *fec)
{
	const struct fec_nh *obstacle;
	struct downstream sum;

	if (!is_prefix(&fn->fec) || LIST_EMPTY(&fn->nexthops) || fn->local_label == NO_LABEL)
		return false;

	obstacle = add_next_hops(&sum, fn);
	*fec = (struct source_fec){ .egress = is_null(fn->local_label) || user->say(fn).egress };
	lde_fec2prefix(&fn->fec, &fec->prefix);
	fec->capable = settings.enabled &&
		       (fec->egress ? zebra_link_status()->processes_source_labels : sum.capable);
	if (obstacle && !fec->egress) {
		fec->obstacle.ipa_type = obstacle->af == AF_INET ? IPADDR_V4 : IPADDR_V6;
		memcpy(&fec->obstacle.ip, &obstacle->nexthop, sizeof(obstacle->nexthop));
	}
	return true;
}

void mappings_start(const struct mappings_callbacks *callbacks)
{
	user = callbacks;
	hook_register(lde_mapping_received, mapping_received);
	hook_register(lde_mapping_sending, mapping_sending);
	hook_register(lde_mapping_deleting, mapping_deleting);
	hook_register(lde_fec_changing, review_later);
	hook_register(lde_fec_deleting, fec_deleting);
}
