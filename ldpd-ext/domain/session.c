// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"
#include "ldpd/ldpe.h"

#include "ldpd-ext/domain/map.h"
#include "ldpd-ext/domain/session.h"

/* RFC 5561 section 3: a TLV whose value starts with the state bit. */
#define CAPABILITY_SIZE (TLV_HEADER_SIZE + 1)
/* A status code without its E and F bits. */
#define STATUS_DATA_MASK 0x3fffffff

static struct dwl_settings settings;

static bool enabled(void)
{
	return settings.range.low;
}

static void write_capability(struct nbr *peer, uint8_t *data, bool on)
{
	struct capability_tlv tlv = { htons(settings.capability_type | UNKNOWN_FLAG), htons(1),
				      on ? STATE_BIT : 0 };

	memcpy(data, &tlv, CAPABILITY_SIZE);
	COND_FLAG(peer->flags, PEER_TOLD, on);
}

static int init_sending(struct nbr *peer, uint8_t *data)
{
	if (!enabled())
		return 0;
	write_capability(peer, data, true);
	return CAPABILITY_SIZE;
}

/* A peer without dynamic capabilities hears of it in its next session. */
static void announce(struct nbr *peer, bool on)
{
	const uint16_t size = LDP_HDR_SIZE + LDP_MSG_SIZE + CAPABILITY_SIZE;
	uint8_t tlv[CAPABILITY_SIZE];
	struct ibuf *pdu;

	if (peer->state != NBR_STA_OPER || !CHECK_FLAG(peer->flags, F_NBR_CAP_DYNAMIC))
		return;
	pdu = ibuf_open(size);
	if (!pdu)
		return;
	write_capability(peer, tlv, on);
	if (gen_ldp_hdr(pdu, size) || gen_msg_hdr(pdu, MSG_TYPE_CAPABILITY, size - LDP_HDR_SIZE) ||
	    ibuf_add(pdu, tlv, sizeof(tlv))) {
		ibuf_free(pdu);
		return;
	}
	evbuf_enqueue(&peer->tcp->wbuf, pdu);
	peer->stats.capability_sent++;
}

static int peer_changed(struct nbr *peer)
{
	struct dwl_message news = { .kind = MESSAGE_PEER };
	struct adj *adjacency;

	if (peer->state != NBR_STA_OPER)
		return 0;
	if (enabled() != !!CHECK_FLAG(peer->flags, PEER_TOLD))
		announce(peer, enabled());

	news.peer.flags = peer->flags & PEER_CAPABLE;
	news.peer.lsr_id.s_addr = ldp_rtr_id_get(leconf);
	RB_FOREACH (adjacency, nbr_adj_head, &peer->adj_tree)
		if (adjacency->source.type == HELLO_TARGETED)
			news.peer.flags |= PEER_TARGETED;
	ldpe_imsg_compose_lde(IMSG_MODULE, peer->peerid, 0, &news, DWL_MESSAGE_SIZE(peer));
	return 0;
}

static int capability_received(struct nbr *peer, uint16_t type, const uint8_t *value, uint16_t size)
{
	bool on;

	if ((type & TLV_TYPE_MASK) != settings.capability_type || size == 0)
		return 0;
	/* RFC 5561 section 6: the state bit of an Initialization message is ignored. */
	on = peer->state != NBR_STA_OPER || value[0] & STATE_BIT;
	/* It may have taken up our code points just now, and not have understood us before. */
	if (on && enabled() && !CHECK_FLAG(peer->flags, PEER_CAPABLE))
		announce(peer, true);
	COND_FLAG(peer->flags, PEER_CAPABLE, on);
	peer_changed(peer);
	return enabled();
}

static int fec_decoding(struct nbr *peer, struct ldp_msg *message, const uint8_t *data,
			uint16_t size, struct map *map)
{
	struct dwl_key key = { .lm = true };
	int used;

	/* A capable peer may have sent it before it heard that we no longer are. */
	if (!size || data[0] != settings.fec_type ||
	    !(enabled() || CHECK_FLAG(peer->flags, PEER_CAPABLE)))
		return 0;
	used = lm_element_read(data, size, &key.prefix);
	if (used == LM_BAD_FAMILY)
		send_notification(peer->tcp, S_UNSUP_ADDR, message->id, message->type);
	else if (used < 0)
		session_shutdown(peer, used == LM_CUT_SHORT ? S_BAD_TLV_LEN : S_BAD_TLV_VAL,
				 message->id, message->type);
	if (used < 0)
		return -1;
	*map = map_of_key(&key, NO_LABEL);
	map->msg_id = message->id;
	return used;
}

static int fec_encoding(const struct map *map, uint8_t *data)
{
	struct dwl_key key;

	key_of_map(map, &key);
	return lm_element_write(data, settings.fec_type, &key.prefix);
}

static int notification_received(struct nbr *peer, const struct notify_msg *notification)
{
	uint32_t status = notification->status_code & STATUS_DATA_MASK;
	struct dwl_message news = { .kind = MESSAGE_CONFLICT };

	if (!enabled() || peer->state != NBR_STA_OPER ||
	    (status != settings.conflict_status && status != S_SUCCESS))
		return 0;
	news.conflict.ended = status == S_SUCCESS;
	if (CHECK_FLAG(notification->flags, F_NOTIF_FEC))
		key_of_map(&notification->fec, &news.conflict.key);
	ldpe_imsg_compose_lde(IMSG_MODULE, peer->peerid, 0, &news, DWL_MESSAGE_SIZE(conflict));
	return 0;
}

void session_configure(const struct dwl_settings *next)
{
	bool other_dialect = next->capability_type != settings.capability_type ||
			     next->fec_type != settings.fec_type;
	struct nbr *peer;

	RB_FOREACH (peer, nbr_id_head, &nbrs_by_id) {
		if (other_dialect && CHECK_FLAG(peer->flags, PEER_TOLD))
			announce(peer, false);
		if (other_dialect)
			UNSET_FLAG(peer->flags, PEER_CAPABLE);
	}
	settings = *next;
	RB_FOREACH (peer, nbr_id_head, &nbrs_by_id)
		peer_changed(peer);
}

void session_start(void)
{
	hook_register(ldpe_init_sending, init_sending);
	hook_register(ldpe_capability_received, capability_received);
	hook_register(ldpe_nbr_changed, peer_changed);
	hook_register(ldpe_fec_decoding, fec_decoding);
	hook_register(ldpe_fec_encoding, fec_encoding);
	hook_register(ldpe_notification_received, notification_received);
}
