// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "ldpd/ldpd.h"
#include "ldpd/lde.h"
#include "ldpd/ldpe.h"

#include "frr-plugins/zebra_link.h"
#include "ldpd-ext/domain/describe.h"
#include "ldpd-ext/domain/fecs.h"
#include "ldpd-ext/domain/receive.h"
#include "ldpd-ext/domain/review.h"
#include "ldpd-ext/domain/schedule.h"
#include "ldpd-ext/domain/session.h"
#include "ldpd-ext/engines.h"
#include "ldpd-ext/mappings.h"
#include "ldpd-ext/route/bypass.h"
#include "ldpd-ext/route/engine.h"
#include "ldpd-ext/route/routes.h"
#include "ldpd-ext/source/bindings.h"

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

static void answer_in_json(pid_t asker, const struct ext_message *question)
{
	json_object *json = json_object_new_object();
	struct ext_message piece = { .kind = MESSAGE_TEXT };
	const char *text;
	size_t size;

	if (question->kind == MESSAGE_DOMAIN_QUERY)
		domain_describe(json, question->label);
	else
		routes_describe(json, question->text);
	text = json_object_to_json_string_length(json, JSON_C_TO_STRING_PLAIN, &size);
	for (size_t at = 0; at < size; at += sizeof(piece.text)) {
		memset(piece.text, 0, sizeof(piece.text));
		memcpy(piece.text, text + at, MIN(size - at, sizeof(piece.text)));
		answer(asker, &piece);
	}
	json_object_put(json);
}

static void take_question(const struct imsg *imsg)
{
	struct ext_message *question = imsg->data;

	if (imsg->hdr.len != IMSG_HEADER_SIZE + sizeof(*question))
		return;
	question->text[sizeof(question->text) - 1] = '\0';
	if (question->kind == MESSAGE_SOURCE_QUERY)
		answer_query((pid_t)imsg->hdr.pid);
	else if (question->kind == MESSAGE_DOMAIN_QUERY || question->kind == MESSAGE_ROUTE_QUERY)
		answer_in_json((pid_t)imsg->hdr.pid, question);
}

static int lde_receive(const struct imsg *imsg)
{
	const struct ext_message *message = imsg->data;

	if (imsg->hdr.type == IMSG_CTL_MODULE) {
		take_question(imsg);
	} else if (message->kind == MESSAGE_SOURCE_SETTINGS) {
		mappings_configure(&message->settings);
		domain_review_later();
	} else {
		domain_receive(imsg);
		route_engine_receive(imsg);
	}
	return 0;
}

static void status_changed(void)
{
	mappings_zebra_changed();
	domain_zebra_changed();
}

static void replay(void)
{
	mappings_replay();
	bypasses_replay();
}

void lde_ext_start(void)
{
	static const struct zebra_link_callbacks callbacks = { status_changed, replay,
							       fec_local_labels };
	static const struct mappings_callbacks domain_part = { domain_mapping_received,
							       domain_say };

	hook_register(ldp_module_imsg, lde_receive);
	mappings_start(&domain_part);
	domain_start();
	route_engine_start();
	zebra_link_start(master, ZEBRA_ROUTE_LDP, &callbacks);
}

static int ldpe_receive(const struct imsg *imsg)
{
	const struct dwl_message *message = imsg->data;

	if (message->kind == MESSAGE_DOMAIN_SETTINGS)
		session_configure(&message->settings);
	return 0;
}

/* All of them: one may become ours when a code point is changed. */
static int tlv_wanted(struct nbr *peer, uint16_t type)
{
	return 1;
}

void ldpe_ext_start(void)
{
	hook_register(ldp_module_imsg, ldpe_receive);
	hook_register(ldpe_mapping_tlv_wanted, tlv_wanted);
	session_start();
}
