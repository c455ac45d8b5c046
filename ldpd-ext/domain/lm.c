// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd-ext/domain/labels.h"
#include "ldpd-ext/domain/lm.h"
#include "ldpd-ext/domain/map.h"
#include "ldpd-ext/mappings.h"
#include "ldpd-ext/memory_group.h"

/*
 * A sent mapping that the peer has released stays on record,
 * so that it is not sent again until it changes or is asked for.
 */
DEFINE_MTYPE_STATIC(LDPD_EXT, LM_MAPPING, "LDP LM-Address mapping");

static bool takes(const struct lde_nbr *peer, const struct dwl_key *key)
{
	return CHECK_FLAG(peer->flags, PEER_CAPABLE) &&
	       (key->prefix.family == AF_INET ? peer->v4_enabled : peer->v6_enabled);
}

static void record(struct lde_map_head *mappings, struct lde_nbr *peer, const struct map *map,
		   struct tlv_set *tlvs)
{
	struct lde_map *mapping = mapping_of_peer(mappings, peer);

	if (!mapping) {
		mapping = XCALLOC(MTYPE_LM_MAPPING, sizeof(*mapping));
		mapping->nexthop = peer;
		RB_INSERT(lde_map_head, mappings, mapping);
	}
	mapping->map = *map;
	tlv_set_hold(tlvs);
	tlv_set_put(mapping->module_data);
	mapping->module_data = tlvs;
}

/* NO_LABEL matches any. Returns whether there was one. */
static bool forget(struct lde_map_head *mappings, const struct lde_nbr *peer, mpls_label_t label)
{
	struct lde_map *mapping = mapping_of_peer(mappings, peer);

	if (!mapping || (label != NO_LABEL && label != mapping->map.label))
		return false;
	RB_REMOVE(lde_map_head, mappings, mapping);
	tlv_set_put(mapping->module_data);
	XFREE(MTYPE_LM_MAPPING, mapping);
	return true;
}

static void release(struct lde_nbr *peer, const struct dwl_key *key, mpls_label_t label)
{
	struct map map = map_of_key(key, label);

	if (takes(peer, key))
		lde_send_labelrelease(peer, NULL, &map, label);
}

/* In a PDU of its own: a peer that does not know the element drops what follows it. */
static void send_mapping(struct dwl_fec *fec, struct lde_nbr *peer, const struct map *request)
{
	struct map map = map_of_key(&fec->key, fec->lib->local_label);
	struct tlvs tlvs = tlv_set_tlvs(fec->tlvs);
	struct map_imsg body;

	record(&fec->lib->upstream, peer, &map, fec->tlvs);
	if (request) {
		map.flags = F_MAP_REQ_ID;
		map.requestid = ntohl(request->msg_id);
	}
	lde_imsg_compose_ldpe(IMSG_MAPPING_ADD_END, peer->peerid, 0, NULL, 0);
	lde_imsg_compose_ldpe(
		IMSG_MAPPING_ADD, peer->peerid, 0, &body,
		map_imsg_pack(&body, &map, (struct map_tlvs){ tlvs.data, tlvs.size }));
	lde_imsg_compose_ldpe(IMSG_MAPPING_ADD_END, peer->peerid, 0, NULL, 0);
}

static bool has_lsp(const struct dwl_fec *fec)
{
	return fec->lib->local_label != NO_LABEL &&
	       (fec->pops || fec->installed->count || fec->grace);
}

static bool suits(const struct dwl_key *key, mpls_label_t label)
{
	return label != NO_LABEL &&
	       label != (key->prefix.family == AF_INET ? MPLS_LABEL_IPV6_EXPLICIT_NULL
						       : MPLS_LABEL_IPV4_EXPLICIT_NULL);
}

static void receive_mapping(struct lde_nbr *peer, const struct dwl_key *key,
			    const struct imsg *imsg)
{
	const struct map *map = imsg->data;
	struct map_tlvs received = map_imsg_tlvs(imsg);
	const struct lde_map *before;
	struct tlv_set *tlvs;
	struct dwl_fec *fec;

	if (!domain.settings.range.low || !suits(key, map->label))
		return;
	fec = dwl_fec_get(key);
	before = mapping_of_peer(&fec->lib->downstream, peer);
	if (before && before->map.label != map->label)
		release(peer, key, before->map.label);
	tlvs = tlv_set_get((struct tlvs){ received.data, received.len });
	record(&fec->lib->downstream, peer, map, tlvs);
	tlv_set_put(tlvs);
}

static void receive_request(struct lde_nbr *peer, struct dwl_fec *fec, const struct map *request)
{
	if (fec && has_lsp(fec) && takes(peer, &fec->key))
		send_mapping(fec, peer, request);
	else
		lde_send_notification(peer, S_NO_ROUTE, request->msg_id,
				      htons(MSG_TYPE_LABELREQUEST));
}

void lm_receive(struct lde_nbr *peer, const struct imsg *imsg)
{
	const struct map *map = imsg->data;
	struct dwl_fec *fec;
	struct dwl_key key;

	if (imsg->hdr.type == IMSG_LABEL_WITHDRAW && map->type == MAP_TYPE_WILDCARD)
		frr_each (dwl_fecs, &domain.fecs, fec)
			if (fec->key.lm && forget(&fec->lib->downstream, peer, map->label))
				fec->given_up = true;
	/* The answer to the wildcard Withdraw of a label filter, which does not cover these. */
	if (imsg->hdr.type == IMSG_LABEL_RELEASE && map->type == MAP_TYPE_WILDCARD)
		frr_each (dwl_fecs, &domain.fecs, fec)
			if (fec->key.lm)
				forget(&fec->lib->upstream, peer, map->label);
	if (!key_of_map(map, &key) || !key.lm)
		return;

	fec = dwl_fec_find(&key);
	if (imsg->hdr.type == IMSG_LABEL_MAPPING) {
		receive_mapping(peer, &key, imsg);
	} else if (imsg->hdr.type == IMSG_LABEL_REQUEST) {
		receive_request(peer, fec, map);
	} else if (imsg->hdr.type == IMSG_LABEL_WITHDRAW) {
		release(peer, &key, map->label);
		if (fec)
			forget(&fec->lib->downstream, peer, map->label);
	}
}

void lm_forget_peer(const struct lde_nbr *peer)
{
	struct dwl_fec *fec;

	frr_each (dwl_fecs, &domain.fecs, fec) {
		if (fec->key.lm) {
			forget(&fec->lib->downstream, peer, NO_LABEL);
			forget(&fec->lib->upstream, peer, NO_LABEL);
		}
	}
}

static void find_out_hops(const struct dwl_fec *fec, struct out_hops *out)
{
	struct next_hops next;

	dwl_next_hops(fec, &next);
	for (size_t i = 0; i < next.count && out->count < OUT_HOPS_MAX; i++)
		if (next.hops[i].mapping)
			out->hops[out->count++] = out_hop_of(fec, &next.hops[i]);
}

void lm_install(struct dwl_fec *fec)
{
	struct out_hops out = {};

	if (domain.range.low && fec->offer.kind != OFFER_OWN)
		find_out_hops(fec, &out);
	if (!fec->label && (out.count > 0) != (fec->lib->local_label != NO_LABEL))
		label_set_local(fec, out.count ? lde_get_next_label() : NO_LABEL);

	if (fec->lib->local_label == NO_LABEL || fec->pops || out_hops_same(&out, fec->installed))
		return;
	*fec->installed = out;
	zapi_lsp_set(fec->lib->local_label, &out);
}

void lm_advertise(struct dwl_fec *fec)
{
	struct lde_nbr *peer;

	RB_FOREACH (peer, nbr_tree, &lde_nbrs) {
		const struct lde_map *sent = mapping_of_peer(&fec->lib->upstream, peer);

		if (has_lsp(fec) && takes(peer, &fec->key)) {
			if (!sent || sent->map.label != fec->lib->local_label ||
			    sent->module_data != fec->tlvs)
				send_mapping(fec, peer, NULL);
		} else if (sent) {
			mapping_withdraw(sent);
			forget(&fec->lib->upstream, peer, NO_LABEL);
		}
	}
}
