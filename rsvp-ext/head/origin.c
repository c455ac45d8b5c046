// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <math.h>

#include "lib/network.h"

#include "rsvp-ext/daemon.h"
#include "rsvp-ext/head/origin.h"
#include "rsvp-ext/head/paths.h"
#include "rsvp-ext/wire/encode.h"
#include "rsvp-ext/wire/route.h"

/* What other routers send too; nothing is policed by it. */
#define BUCKET_OCTETS	1000
#define SMALLEST_PACKET 20

int leaf_config_compare(const void *a, const void *b)
{
	return numcmp(ntohl(((const struct leaf_config *)a)->address),
		      ntohl(((const struct leaf_config *)b)->address));
}

static bool is_taken(const struct tunnel *tunnel, const struct session_id *id)
{
	const struct session *session = session_find(id);
	const struct lsp *lsp;

	if (!session)
		return false;
	frr_each (lsps_const, &session->lsps, lsp)
		if (lsp->tunnel && lsp->tunnel != tunnel)
			return true;
	return false;
}

static struct session_id session_with(const struct tunnel *tunnel, uint16_t id)
{
	return (struct session_id){ .endpoint = tunnel->is_tree ? htonl(id)
								: tunnel->config.leaves->address,
				    .extended_id = router_id(),
				    .tunnel_id = id,
				    .p2mp = tunnel->is_tree };
}

static bool choose_session(struct tunnel *tunnel, struct session_id *session)
{
	if (tunnel->config.id) {
		*session = session_with(tunnel, tunnel->config.id);
		return !is_taken(tunnel, session);
	}
	if (!tunnel->derived_id)
		tunnel->derived_id = digest_of(tunnel->name, strlen(tunnel->name)) % UINT16_MAX + 1;
	for (int tries = 0; tries < UINT16_MAX; tries++) {
		*session = session_with(tunnel, tunnel->derived_id);
		if (!is_taken(tunnel, session))
			return true;
		tunnel->derived_id = tunnel->derived_id % UINT16_MAX + 1;
	}
	return false;
}

static const char *plan_outer(const struct tunnel *tunnel, struct plan *plan)
{
	const struct tunnel *outer = tunnel_outer(tunnel);

	if (!outer)
		return "the outer tree is not configured";
	if (*outer->config.over)
		return "the outer tree runs inside another";
	if (!outer->current)
		return "the outer tree is down";
	plan->over = (struct carrier){ CARRIER_P2MP_LSP, .outer = outer->current->session->id };
	return NULL;
}

const char *origin_leaf_problem(const struct leaf_config *config)
{
	return *config->path && !explicit_path(config->path).size ? "its path is not configured"
								  : NULL;
}

const char *origin_plan(struct tunnel *tunnel, struct plan *plan)
{
	const struct tunnel_config *config = &tunnel->config;

	*plan = (struct plan){
		.sender = router_id(),
		.parameters = {
			/* As it will be after its journey through a float. */
			.bandwidth = kilobits_of(rate_of(config->bandwidth)),
			.attribute_flags = tunnel->is_outer ? ATTRIBUTE_NO_PHP | ATTRIBUTE_OUT_OF_BAND : 0,
			.setup = config->setup,
			.hold = config->hold,
			.session_flags = SESSION_RECORD_LABELS | (config->fixed_filter ? 0 : SESSION_SHARED_EXPLICIT),
		},
	};

	if (config->shutdown)
		return "it is shut down";
	if (!config->leaf_count)
		return tunnel->is_tree ? "it has no leaf" : "it has no destination";
	if (!plan->sender)
		return "there is no router id";
	if (!tunnel->is_tree && origin_leaf_problem(config->leaves))
		return origin_leaf_problem(config->leaves);
	if (!choose_session(tunnel, &plan->session))
		return "its id is another tunnel's";
	return *config->over ? plan_outer(tunnel, plan) : NULL;
}

/* Some routers refuse a Path without an explicit route, so the IGP's path is one loose hop. */
static struct span route_of(const struct leaf_config *config)
{
	static struct writer loose;

	if (*config->path)
		return explicit_path(config->path);
	writer_reset(&loose);
	put_address_subobject(&loose, config->address, true);
	return writer_span(&loose);
}

/* As if a previous hop had sent it, so that the head needs no procedures of its own. */
static void originate(struct state *state, const struct leaf_config *config)
{
	static struct writer writer;
	static struct rsvp_message path;
	const struct lsp *lsp = state->lsp;
	const struct lsp_parameters *parameters = &lsp->parameters;
	struct span name = { (const uint8_t *)lsp->tunnel->name, strlen(lsp->tunnel->name) };
	struct sender sender = state_sender(state);
	float rate = rate_of(parameters->bandwidth);

	message_begin(&writer, MSG_PATH, MAXTTL);
	put_session(&writer, &lsp->session->id);
	put_hop(&writer, &(struct hop){ lsp->sender }, NULL);
	put_word_object(&writer, CLASS_TIME_VALUES, settings.refresh_msec);
	put_object(&writer, CLASS_EXPLICIT_ROUTE, CTYPE_BASIC, route_of(config));
	put_word_object(&writer, CLASS_LABEL_REQUEST, L3PID_IPV4);
	put_session_attribute(&writer,
			      &(struct session_attribute){ parameters->setup, parameters->hold,
							   parameters->session_flags, name });
	if (parameters->attribute_flags)
		put_attribute_flags(&writer, parameters->attribute_flags);
	put_sender(&writer, CLASS_SENDER_TEMPLATE, &sender, lsp_is_tree(lsp));
	put_token_bucket(&writer, CLASS_SENDER_TSPEC,
			 &(struct token_bucket){ rate, BUCKET_OCTETS, INFINITY, SMALLEST_PACKET,
						 UINT16_MAX });
	put_initial_adspec(&writer);
	object_begin(&writer, CLASS_RECORD_ROUTE, CTYPE_BASIC);
	object_end(&writer);
	if (lsp_is_tree(lsp))
		put_sub_lsp(&writer, config->address);

	if (message_decode(&path, message_end(&writer), &settings.code_points) == DECODE_OK) {
		state_set_path(state, &path, NULL);
	} else {
		zlog_err("%s cannot be signalled from %pI4 to %pI4", lsp->tunnel->name,
			 &lsp->sender, &config->address);
		state_drop(state);
	}
}

static void graft(struct lsp *lsp, const struct leaf_config *config)
{
	struct sub_group group = {};

	if (lsp_is_tree(lsp)) {
		do
			group = (struct sub_group){ lsp->sender, ++lsp->last_group_id };
		while (!group.id || state_find(lsp, NULL, group));
	}
	originate(state_new(lsp, NULL, group), config);
}

struct lsp *origin_new_lsp(struct tunnel *tunnel, const struct plan *plan)
{
	struct sender sender = { plan->sender };
	struct lsp *lsp;

	/* After our restart, other routers may still hold the ids that we used before. */
	if (!tunnel->last_lsp_id)
		tunnel->last_lsp_id = frr_weak_random() % INT16_MAX;
	do
		sender.lsp_id = ++tunnel->last_lsp_id;
	while (!sender.lsp_id || lsp_find(&plan->session, &sender));

	lsp = lsp_get(&plan->session, &sender);
	lsp->tunnel = tunnel;
	lsp->tunnel_handlers = &tunnel_handlers;
	lsp->parameters = plan->parameters;
	lsp->over = plan->over;
	origin_sync_leaves(lsp, plan);
	return lsp;
}

void origin_drop_lsp(struct lsp **lsp)
{
	struct state *state;

	if (!*lsp)
		return;
	frr_each (states, &(*lsp)->states, state)
		state_drop(state);
	(*lsp)->tunnel = NULL;
	lsp_touch(*lsp);
	*lsp = NULL;
}

struct leaf *origin_find_leaf(struct lsp *lsp, in_addr_t address)
{
	struct leaf *leaf;

	if (!lsp)
		return NULL;
	each_leaf (lsp, leaf)
		if (leaf->destination == address)
			return leaf;
	return NULL;
}

bool origin_sync_leaves(struct lsp *lsp, const struct plan *plan)
{
	const struct tunnel_config *config = &lsp->tunnel->config;
	bool as_planned =
		memcmp(&lsp->session->id, &plan->session, sizeof(plan->session)) == 0 &&
		memcmp(&lsp->parameters, &plan->parameters, sizeof(plan->parameters)) == 0 &&
		memcmp(&lsp->over, &plan->over, sizeof(plan->over)) == 0;
	bool *present;
	struct state *state;

	/* It keeps its destination until the next LSP is up. */
	if (!lsp_is_tree(lsp) && lsp->leaf_count)
		return as_planned &&
		       span_equal(leaves_first(&states_first(&lsp->states)->leaves)->route.span,
				  route_of(config->leaves));

	present = XCALLOC(MTYPE_TMP, config->leaf_count * sizeof(*present));
	frr_each (states, &lsp->states, state) {
		const struct leaf *leaf = leaves_first(&state->leaves);
		const struct leaf_config *wanted;

		if (!leaf)
			continue;
		wanted = bsearch(&(struct leaf_config){ leaf->destination }, config->leaves,
				 config->leaf_count, sizeof(*wanted), leaf_config_compare);
		if (!wanted || origin_leaf_problem(wanted)) {
			state_drop(state);
			continue;
		}
		present[wanted - config->leaves] = true;
		if (span_equal(leaf->route.span, route_of(wanted)))
			continue;
		if (leaf->reserved)
			as_planned = false;
		else
			originate(state, wanted);
	}
	for (size_t i = 0; i < config->leaf_count; i++)
		if (!present[i] && !origin_leaf_problem(&config->leaves[i]))
			graft(lsp, &config->leaves[i]);
	XFREE(MTYPE_TMP, present);
	return as_planned;
}
