// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/conflicts.h"
#include "ldpd-ext/domain/labels.h"
#include "ldpd-ext/domain/lm.h"
#include "ldpd-ext/domain/receive.h"
#include "ldpd-ext/domain/review.h"
#include "ldpd-ext/domain/schedule.h"

static void begin_configuration(const struct dwl_settings *settings)
{
	struct lde_nbr *peer;

	domain_hold_reviews(true);
	domain.settings = *settings;
	zebra_link_set_range(settings->range.low, settings->range.high);
	/* Capable peers drop ours when we withdraw the capability. */
	if (!settings->range.low)
		RB_FOREACH (peer, nbr_tree, &lde_nbrs)
			lm_forget_peer(peer);
	domain_zebra_changed();
}

static void configure_own(const struct own_label *own)
{
	struct dwl_fec *fec = dwl_fec_get(&own->key);

	fec->in_new_configuration = true;
	fec->configured_label = own->label;
}

static void end_configuration(void)
{
	struct dwl_fec *fec;

	frr_each (dwl_fecs, &domain.fecs, fec) {
		fec->configured = fec->in_new_configuration;
		fec->in_new_configuration = false;
	}
	domain_hold_reviews(false);
	domain_review_later();
}

static void receive_about_peer(uint32_t peer_id, const struct dwl_message *message)
{
	struct lde_nbr *peer = RB_FIND(nbr_tree, &lde_nbrs, &(struct lde_nbr){ .peerid = peer_id });

	if (!peer)
		return;
	if (message->kind == MESSAGE_CONFLICT) {
		conflict_reported(peer, &message->conflict);
		return;
	}
	if (peer->flags & ~message->peer.flags & PEER_CAPABLE)
		lm_forget_peer(peer);
	peer->flags = (peer->flags & ~(PEER_CAPABLE | PEER_TARGETED)) | message->peer.flags;
	domain.lsr_id = message->peer.lsr_id;
	domain_review_later();
}

void domain_receive(const struct imsg *imsg)
{
	struct dwl_message message = {};

	memcpy(&message, imsg->data, MIN(imsg->hdr.len - IMSG_HEADER_SIZE, sizeof(message)));
	switch (message.kind) {
	case MESSAGE_DOMAIN_SETTINGS:
		begin_configuration(&message.settings);
		break;
	case MESSAGE_OWN_LABEL:
		configure_own(&message.own);
		break;
	case MESSAGE_DOMAIN_END:
		end_configuration();
		break;
	case MESSAGE_PEER:
	case MESSAGE_CONFLICT:
		receive_about_peer(imsg->hdr.peerid, &message);
		break;
	case MESSAGE_ZEBRA_IS_NEW:
		labels_replay();
		domain_review_later();
		break;
	default:
		break;
	}
}
