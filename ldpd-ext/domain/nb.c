// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "lib/northbound.h"
#include "ldpd/ldpd.h"

#include "frr-plugins/codepoints.h"
#include "ldpd-ext/domain/messages.h"
#include "ldpd-ext/domain/nb.h"
#include "ldpd-ext/xpaths.h"

static struct dwl_settings read_settings(void)
{
	const struct lyd_node *ours = yang_dnode_get(running_config->dnode, DOMAIN_XPATH);
	struct dwl_settings settings = { .fec_type = MPLSX_LDP_FEC_LM_ADDRESS,
					 .capability_type = MPLSX_LDP_CAPABILITY_LM_ADDRESS,
					 .claim_type = MPLSX_LDP_TLV_CLAIM,
					 .holdings_type = MPLSX_LDP_TLV_HOLDINGS,
					 .conflict_status = MPLSX_LDP_STATUS_CONFLICT };

	if (!ours)
		return settings;
	if (yang_dnode_exists(ours, "range"))
		settings.range = (struct label_range){ yang_dnode_get_uint32(ours, "range/low"),
						       yang_dnode_get_uint32(ours, "range/high") };
	settings.no_php = !yang_dnode_get_bool(ours, "php");
	settings.fec_type = yang_dnode_get_uint8(ours, "code-points/fec-element");
	settings.capability_type = yang_dnode_get_uint16(ours, "code-points/capability");
	settings.claim_type = yang_dnode_get_uint16(ours, "code-points/claim-tlv");
	settings.holdings_type = yang_dnode_get_uint16(ours, "code-points/holdings-tlv");
	settings.conflict_status = yang_dnode_get_uint32(ours, "code-points/conflict-status");
	return settings;
}

static int send_own(const struct lyd_node *entry, void *unused)
{
	struct dwl_message message = { .kind = MESSAGE_OWN_LABEL };

	message.own.key.lm = strmatch(yang_dnode_get_string(entry, "type"), "lm-address");
	yang_dnode_get_prefix(&message.own.key.prefix, entry, "prefix");
	if (yang_dnode_exists(entry, "label"))
		message.own.label = yang_dnode_get_uint32(entry, "label");
	main_imsg_compose_lde(IMSG_MODULE, 0, &message, DWL_MESSAGE_SIZE(own));
	return YANG_ITER_CONTINUE;
}

void domain_send_settings(void)
{
	struct dwl_message message = { .kind = MESSAGE_DOMAIN_SETTINGS,
				       .settings = read_settings() };
	const struct lyd_node *all = running_config->dnode;

	main_imsg_compose_both(IMSG_MODULE, &message, DWL_MESSAGE_SIZE(settings));
	if (all)
		yang_dnode_iterate(send_own, NULL, all, DOMAIN_XPATH "/own");
}
