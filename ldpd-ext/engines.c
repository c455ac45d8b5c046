// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"
#include "ldpd/lde.h"
#include "ldpd/ldpe.h"

#include "ldpd-ext/bindings.h"
#include "ldpd-ext/engines.h"
#include "ldpd-ext/mappings.h"

static void answer(pid_t asker, struct ext_message *message)
{
	lde_imsg_compose_ldpe(IMSG_CTL_MODULE, 0, asker, message, sizeof(*message));
}

static void answer_binding(const struct source_binding *binding, void *asker)
{
	answer(*(pid_t *)asker,
	       &(struct ext_message){ .kind = MESSAGE_SOURCE_BINDING, .binding = *binding });
}

static void answer_query(pid_t asker)
{
	struct ext_message message = { .kind = MESSAGE_SOURCE_SUMMARY };
	struct fec *fec;

	mappings_summarize(&message.summary);
	answer(asker, &message);
	bindings_each(answer_binding, &asker);

	message.kind = MESSAGE_SOURCE_FEC;
	RB_FOREACH (fec, fec_tree, &ft)
		if (mappings_describe((struct fec_node *)fec, &message.fec))
			answer(asker, &message);
}

static int lde_receive(const struct imsg *imsg)
{
	const struct ext_message *message = imsg->data;

	if (imsg->hdr.len != IMSG_HEADER_SIZE + sizeof(*message))
		return 0;
	if (imsg->hdr.type == IMSG_MODULE && message->kind == MESSAGE_SOURCE_SETTINGS)
		mappings_configure(&message->settings);
	else if (imsg->hdr.type == IMSG_CTL_MODULE && message->kind == MESSAGE_SOURCE_QUERY)
		answer_query((pid_t)imsg->hdr.pid);
	return 0;
}

void lde_ext_start(void)
{
	hook_register(ldp_module_imsg, lde_receive);
	mappings_start();
}

static int tlv_wanted(struct nbr *peer, uint16_t type)
{
	return tlv_is_transitive(type);
}

void ldpe_ext_start(void)
{
	hook_register(ldpe_mapping_tlv_wanted, tlv_wanted);
}
